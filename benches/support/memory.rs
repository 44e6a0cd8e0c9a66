//! The resident memory of this process, as Linux reports it. Elsewhere every figure is NaN.

fn status_megabytes(key: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix(key));
    let kilobytes = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok());
    kilobytes.map_or(f64::NAN, |kilobytes| kilobytes / 1024.0)
}

pub fn resident_megabytes() -> f64 {
    status_megabytes("VmRSS:")
}

pub fn peak_megabytes() -> f64 {
    status_megabytes("VmHWM:")
}
