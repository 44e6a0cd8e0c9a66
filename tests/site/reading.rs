//! Reads layouts from text, and says what came of them.

use socbs::formats::FormatError;
use socbs::formats::layout::{Setup, SiteFile, parse_robots, read_merged_site};
use socbs::formats::stops::parse_stops;
use socbs::{Options, Plan};

/// `models` is the inside of a YAML list.
pub fn robots(models: &str) -> Setup {
    Setup::new(parse_robots(&format!("models: [{models}]")).unwrap())
}

pub fn disc() -> Setup {
    robots("{radius: 0.3}")
}

/// Each file is a name and a text.
pub fn read_files(files: &[[&str; 2]], setup: &Setup) -> Result<SiteFile, FormatError> {
    let folder = tempfile::tempdir().unwrap();
    let mut paths = Vec::new();
    for [name, text] in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
        paths.push(path);
    }
    read_merged_site(&paths, setup)
}

pub fn read(text: &str, setup: &Setup) -> SiteFile {
    read_files(&[["layout", text]], setup).unwrap()
}

#[track_caller]
pub fn assert_refused(files: &[[&str; 2]], setup: &Setup, words: &str) {
    let message = read_files(files, setup).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

pub fn warns(file: &SiteFile, words: &str) -> bool {
    file.warnings.iter().any(|warning| warning.to_string().contains(words))
}

/// Such as `A>B B>C`.
pub fn gates(file: &SiteFile) -> String {
    let (map, names) = (file.site.map(), &file.names);
    let gates = map.edges().filter(|edge| map.rules().is_gate(edge.from, edge.to));
    let words =
        gates.map(|edge| format!("{}>{}", names.location(edge.from), names.location(edge.to)));
    Vec::from_iter(words).join(" ")
}

/// `rows` has words such as `r,A` or `r,A,model`.
fn plan(file: &SiteFile, rows: &str) -> Option<Plan> {
    let row =
        |row: &str| format!("{row}{}\n", if row.matches(',').count() == 1 { "," } else { "" });
    let text = format!("robot,node,model\n{}", String::from_iter(rows.split(' ').map(row)));
    let instance = parse_stops(&text, file.site.map(), &file.names, None).ok()?.instance;
    let mut options = Options::default();
    options.threads = 1;
    options.deadline = std::time::Duration::MAX;
    options.work_limit = Some(200_000);
    socbs::solve(&instance, &options).unwrap().plan
}

/// When the last robot is done, to the nearest second, if there is a plan.
pub fn seconds(file: &SiteFile, rows: &str) -> Option<f64> {
    let plan = plan(file, rows)?;
    let ends = plan.itineraries().iter().map(|steps| steps.last().unwrap().ends);
    Some(ends.fold(0.0, f64::max).round())
}
