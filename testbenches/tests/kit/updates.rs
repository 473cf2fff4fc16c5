//! Both C drivers apply the C of an update: to a writable core, and to a loadable one with wide fields.

use std::fs;

use valpd_circuits::engine::Features;
use valpd_hdlgen::Design;

use crate::driver::{files_for_pair, host_file, run_on_pair};
use crate::support::*;

pub fn update_files(design: &Design) -> Vec<(String, String)> {
    let (folder, image) = (tempfile::tempdir().unwrap(), design.update_image().unwrap());
    (design.write_update(folder.path(), &image, Default::default())).unwrap();
    let file = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        (name, fs::read_to_string(entry.path()).unwrap())
    };
    let entries = fs::read_dir(folder.path().join("host")).unwrap();
    entries.map(file).collect()
}

#[test]
fn the_drivers_apply_updates_and_undo_none() {
    let network = |name, rare| chain(name, switches(3), rare);
    let mut features = Features::default();
    (features.writable, features.posteriors) = (true, true);
    let writable = planner(network("old", 0.25), features);
    let writable = writable.build(&options("fixed", [2, 1, 1], None)).unwrap();
    let mut wide = options("multi", [2, 2, 1], Some("e11m24"));
    wide.loadable = Some(Default::default());
    let loadable = planner(network("old", 0.25), Features::default());
    let loadable = loadable.build(&wide).unwrap();
    // It has the name of the design's own program, and is linked with that.
    let program = planner(chain("old", switches(5), 0.75), Features::default());

    let mut files = files_for_pair(&writable);
    files.extend(files_for_pair(&loadable));
    files.extend(update_files(
        &writable.with_tables(network("later", 0.75)).unwrap(),
    ));
    files.extend(update_files(&program.build_for(&loadable).unwrap()));
    files.insert("host.c".to_owned(), host_file("updates.c"));
    run_on_pair(files);
}
