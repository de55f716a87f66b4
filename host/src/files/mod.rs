//! The one way in and the one way out for files.

mod output;
mod sheet;
mod text;

pub use output::{Output, same_file};
pub use sheet::{sheet, text_cell};
pub use text::{MEGABYTE, read_bytes, read_text, tidy};

/// Whether the path is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &std::path::Path) -> bool {
    path.as_os_str() == "-"
}
