//! The committed header is the one that the sources give. `UPDATE_HEADER=1` rewrites it.

use std::{env, fs, path::Path};

#[test]
fn the_header_is_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(folder.join("src/lib.rs"));
    let mut generated = Vec::new();
    builder.generate().unwrap().write(&mut generated);

    let path = folder.join("include/polyduct.h");
    if env::var_os("UPDATE_HEADER").is_some() {
        fs::write(&path, &generated).unwrap();
    }
    let hint = "polyduct.h is stale: run UPDATE_HEADER=1 cargo test -p polyduct-ffi";
    assert!(fs::read(path).unwrap() == generated, "{hint}");
}
