//! The files that commands write.

use super::Folder;

#[test]
fn the_ending_picks_the_format() {
    let folder = Folder::new();
    for command in ["portrait budworm", "diagram budworm", "map budworm", "run budworm", "figure budworm"] {
        for (name, start) in [("a.PNG", &b"\x89PNG"[..]), ("a.pdf", b"%PDF"), ("a.svg", b"<"), ("a.json", b"{")] {
            assert_eq!(folder.ok(&format!("{command} -o {name} --dpi 50")), "");
            assert!(folder.bytes(name).starts_with(start), "{command} {name}");
        }
        folder.ok(&format!("{command} -o a.csv"));
        assert!(folder.read("a.csv").lines().filter(|line| line.contains(',')).count() > 10, "{command}");
    }
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 5);
}

#[test]
fn an_exported_picture_redraws_itself() {
    let folder = Folder::new();
    folder.ok("figure wolkowicz --scene mu-first --set K=1.7 --with phase.ranges.x=[0,2] --view phase --width 3in --dpi 100 -o a.png");
    folder.ok("figure a.png --width 76.2mm --dpi 100 -o b.png");
    assert_eq!(folder.bytes("a.png")[16..20], 300_u32.to_be_bytes());
    assert!(folder.bytes("a.png") == folder.bytes("b.png"));
    folder.write("plain.png", "no picture");
    assert!(folder.call("portrait plain.png").err.contains("carries no model"));
}

#[test]
fn a_model_keeps_its_trajectory_through_both_formats() {
    let folder = Folder::new();
    folder.ok("convert lorenz --set rho=20 -o lorenz.ODE");
    folder.ok("convert lorenz.ODE -o again.toml");
    let end = |model: &str| folder.json(&format!("run {model} --until 2 --step 2"))["rows"][1].clone();
    let wanted: Vec<f64> = serde_json::from_value(end("lorenz --set rho=20")).unwrap();
    super::assert_close(&end("again.toml"), &wanted, 1e-5);
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.write("kept.toml", "precious");
    let path = folder.0.path().join("kept.toml");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    let answer = folder.call("convert sir -o kept.toml");
    assert!(
        answer.status == 1 && answer.err.contains("kept.toml: cannot write it: the file is read-only"),
        "{}",
        answer.err
    );
    assert_eq!((folder.read("kept.toml").as_str(), std::fs::read_dir(&folder.0).unwrap().count()), ("precious", 1));
}

#[test]
#[cfg(unix)]
fn saving_through_a_link_keeps_the_link_and_the_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let (target, link) = (folder.0.path().join("target.toml"), folder.0.path().join("link.toml"));
    folder.write("target.toml", "old");
    std::fs::set_permissions(&target, PermissionsExt::from_mode(0o600)).unwrap();
    symlink(&target, &link).unwrap();
    folder.ok("convert sir -o link.toml");
    assert!(link.is_symlink() && folder.read("target.toml").contains("SIR"));
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
