//! Files that are whole or absent.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::error::{Error, Fault};

/// Writes a file so that it never holds half of its contents.
///
/// `contents` writes to a new file in the same folder, which takes the place of `path` only once
/// it is complete and on disk. On an error, whatever was at `path` is as it was. A symbolic link
/// is followed, and a device or a pipe is written directly.
pub fn write_atomically(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    replace(path, contents).map_err(|error| Fault::from(error).in_file(path))
}

fn replace(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &fs::File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        contents(&mut out)?;
        out.flush()
    };
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fill(&OpenOptions::new().write(true).open(path)?);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened here, so that it gets a new file's usual permissions and not a temporary file's.
    let draft = tempfile::Builder::new()
        .prefix(".coilshape-")
        .make_in(folder, |draft| OpenOptions::new().write(true).create_new(true).open(draft))?;
    fill(draft.as_file())?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Whether two paths lead to one existing file, so that writing one would replace the other.
pub fn same_file(a: impl AsRef<Path>, b: impl AsRef<Path>) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}
