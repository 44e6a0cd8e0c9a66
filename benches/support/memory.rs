//! The resident memory of a process, as Linux reports it. Elsewhere every figure is NaN.

fn status_megabytes(process: &str, key: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix(key));
    let kilobytes = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok());
    kilobytes.map_or(f64::NAN, |kilobytes| kilobytes / 1024.0)
}

pub fn resident_megabytes() -> f64 {
    status_megabytes("self", "VmRSS:")
}

pub fn peak_megabytes() -> f64 {
    peak_megabytes_of("self")
}

pub fn peak_megabytes_of(process: &str) -> f64 {
    status_megabytes(process, "VmHWM:")
}
