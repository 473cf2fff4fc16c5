//! Builds that are killed, that meet a damaged folder, or that meet each other.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use crate::run::Folder;
use crate::{contents, copy_stored};

const OLD: &str = "build sensor_node --pes 4 --effort 1 -o d";
const NEW: &str = "build figure5 --pes 2 -o d";

fn built(command: &str) -> BTreeMap<PathBuf, Vec<u8>> {
    let folder = Folder::new();
    folder.json(command);
    contents(&folder.path(""))
}

#[test]
fn a_build_that_is_killed_in_the_exchange_is_mended() {
    let (clean, mut interrupted) = (built(NEW), 0);
    for _ in 0..200 {
        let folder = Folder::new();
        folder.json(OLD);
        let mut command = folder.command("build figure5 --pes 16 -o d", &[]);
        let mut build = command.stdout(Stdio::null()).spawn().unwrap();
        let manifest = folder.path("d/design.json");
        while manifest.exists() && build.try_wait().unwrap().is_none() {}
        build.kill().unwrap();
        build.wait().unwrap();
        if !manifest.exists() {
            interrupted += 1;
            folder.refuses("query d", &["interrupted", "valpd build"]);
        }
        folder.json(NEW);
        assert!(contents(&folder.path("")) == clean);
        if interrupted == 3 {
            break;
        }
    }
    assert!(interrupted > 0);
}

#[test]
fn a_damaged_or_lost_manifest_is_mended_but_no_edit_is_lost() {
    let (clean, folder) = (built(NEW), Folder::new());
    let damages: [fn(&str) -> Option<String>; 4] = [
        |_| None,
        |_| Some(String::new()),
        |_| Some("\0\0\0".to_owned()),
        |text| Some(text[..text.len() / 2].to_owned()),
    ];
    for damage in damages {
        folder.json(OLD);
        match damage(&folder.read("d/design.json")) {
            Some(text) => folder.write("d/design.json", text),
            None => fs::remove_file(folder.path("d/design.json")).unwrap(),
        }
        let makefile = folder.read("d/Makefile");
        folder.write("d/Makefile", "mine");
        folder.refuses(NEW, &["Makefile was edited"]);
        folder.write("d/Makefile", makefile);
        folder.json(NEW);
        assert!(contents(&folder.path("")) == clean);
    }
    for lists in [
        &["design.files.json"][..],
        &["design.files.json", "design.json"],
    ] {
        lists
            .iter()
            .for_each(|list| folder.write(&format!("d/{list}"), ""));
        folder.json(NEW);
        assert!(contents(&folder.path("")) == clean);
    }
}

#[test]
fn an_edited_manifest_and_a_users_hidden_folder_are_kept() {
    let folder = Folder::new();
    folder.json(OLD);
    let noted = folder
        .read("d/design.json")
        .replacen('{', "{ // my note", 1);
    folder.write("d/design.json", &noted);
    fs::create_dir_all(folder.path("d/.valpd-backup/old")).unwrap();
    let run = folder.run(NEW);
    assert!(
        run.status == 0 && run.stderr.contains("replaced-1"),
        "{run:?}"
    );
    assert_eq!(folder.read("d/replaced-1/design.json"), noted);
    assert!(folder.path("d/.valpd-backup/old").exists());
}

#[test]
fn a_folder_of_release_1_is_mended_though_it_has_one_list() {
    let stored = |damage: fn(&str) -> &str| {
        let folder = Folder::new();
        copy_stored("v1", &folder.path("d"));
        folder.write("d/design.json", damage(&folder.read("d/design.json")));
        folder
    };
    let folder = stored(|text| &text[..text.rfind("\"checksum").unwrap()]);
    folder.json(NEW);
    assert!(contents(&folder.path("")) == built(NEW));

    let folder = stored(|_| "");
    folder.write("d/Makefile", "mine");
    folder.json(NEW);
    folder.json("query d");
    assert_eq!(folder.read("d/replaced-1/Makefile"), "mine");
}

#[test]
fn builds_into_one_folder_take_turns() {
    let commands = [1, 2, 3, 4].map(|pes| format!("build figure5 --pes {pes} -o d"));
    let designs = commands.each_ref().map(|command| built(command));
    for _ in 0..10 {
        let folder = Folder::new();
        let start = |line| folder.command(line, &[]).stdout(Stdio::null()).spawn();
        for build in commands.each_ref().map(|line| start(line)) {
            assert!(build.unwrap().wait().unwrap().success());
        }
        assert!(designs.contains(&contents(&folder.path(""))));
    }
}
