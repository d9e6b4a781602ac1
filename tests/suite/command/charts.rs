//! Charts as files, and the flags that style them.

use super::folder::{Folder, STEADY};

fn with_a_result() -> Folder {
    let folder = Folder::with(STEADY);
    folder.output("run model.toml --output result.json");
    folder
}

#[test]
#[cfg(feature = "images")]
fn the_ending_chooses_the_format_and_the_size_is_kept() {
    let folder = with_a_result();
    let bytes = |flags: &str, name: &str| {
        folder.output(&format!("report result.json {flags} --output {name}"));
        std::fs::read(folder.path(name)).unwrap()
    };
    let size = |png: Vec<u8>| [16, 20].map(|start| u32::from_be_bytes(png[start..start + 4].try_into().unwrap()));
    assert_eq!(size(bytes("--size 640x400", "chart.png")), [640, 400]);
    assert_eq!(size(bytes("--size 4x3in", "chart.png")), [1200, 900]);

    let pdf = String::from_utf8_lossy(&bytes("--size 4x3in", "chart.pdf")).into_owned();
    assert!(pdf.starts_with("%PDF") && pdf.contains("/MediaBox [0 0 288 216]") && pdf.contains("/FontFile"));
}

#[test]
fn a_small_chart_keeps_a_long_title_and_divides_a_lone_decade() {
    let sweep = "sweep M/M/1 --rate 5/h,10/h --mean-service 4min --only solve --log x --size 85x65mm --format svg";
    let title = ["a".repeat(35), "b".repeat(35)];
    let folder = Folder::with("");
    let output = folder.command(sweep).args(["--title", &title.join(" ")]).output().unwrap();
    let svg = String::from_utf8(output.stdout).unwrap();
    assert!(title.iter().all(|line| svg.contains(&format!(">{line}</text>"))) && svg.contains("mean W (min)"), "{svg}");
    let svg = folder.output("sweep M/M/1 --load 0.3,0.6 --only solve --log x --format svg");
    assert!(["0.1", "0.2", "0.5", "1"].iter().all(|tick| svg.contains(&format!("middle\">{tick}</text>"))), "{svg}");
}

#[test]
fn labels_axes_and_curves_are_the_users() {
    let folder = with_a_result();
    let svg = folder.output(
        "report result.json --format svg --chart cdf-of-W --title <b> --x-label x&y --y-label share --curves simulated",
    );
    assert!(svg.contains(">&lt;b&gt;<") && svg.contains(">x&amp;y<") && svg.contains(">share<"));
    assert!(svg.contains(">simulated<") && !svg.contains(">exact<"));

    let tail = "report result.json --format svg --metric S --stat tail";
    assert!(folder.output(tail).contains("tail of S") && folder.output(tail).contains(">0.001<"));
    assert!(!folder.output(&format!("{tail} --log none")).contains(">0.001<"));

    folder.assert_refuses("report result.json --format svg --curves kingmann", &["no curve `kingmann`", "simulated"]);
    folder.assert_refuses("report result.json --format svg --chart tail-of-X", &["no chart"]);
    folder.assert_refuses("report result.json --format svg --size 10x10", &["at least 240x180"]);
    folder.assert_refuses("report result.json --title waits", &["no file to draw"]);
    folder.assert_refuses("solve M/M/1 --load 0.5 --output chart.pdf", &["no chart"]);
    assert!(!folder.path("chart.pdf").exists());
}

#[test]
fn two_exact_solvers_give_one_curve() {
    let svg = Folder::with(STEADY).output("run M/M/3 --load 0.5 --customers 2000 --chart pmf-of-L --format svg");
    assert_eq!(svg.matches(">exact<").count(), 1);
}

#[test]
fn plots_are_the_few_that_matter_unless_all_are_asked_for() {
    let folder = with_a_result();
    let files = |flags: &str, name: &str| {
        folder.output(&format!("report result.json --plots {name} {flags}"));
        std::fs::read_dir(folder.path(name)).unwrap().count()
    };
    assert_eq!(files("", "few"), 4);
    assert!(files("--chart all", "all") > 12);
}
