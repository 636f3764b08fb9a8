//! Writing to files and to standard output.

use eigenfield_core::{Error, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Where output goes. It is opened before the work starts, so that a bad path does not waste that work.
pub(crate) enum Destination {
    Standard,
    /// A pipe or a device, which cannot be replaced.
    Stream(File, PathBuf),
    /// A file that is replaced only once all of its successor is written.
    Replace(PathBuf),
}

fn failed(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::invalid(format!("cannot write {}: {error}", path.display()))
}

fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    // As for any new file, the umask decides.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    builder.tempfile_in(folder).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other(format!("there is no folder {}", folder.display())),
        // Its own message would name the draft.
        kind => kind.into(),
    })
}

fn buffered(to: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, to);
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

impl Destination {
    pub(crate) fn open(path: Option<&PathBuf>) -> Result<Self> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else { return Ok(Self::Standard) };
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return File::options()
                .write(true)
                .open(path)
                .map(|file| Self::Stream(file, path.clone()))
                .map_err(failed(path));
        }
        // A link stays a link.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.clone());
        draft_beside(&path).map_err(failed(&path))?;
        Ok(Self::Replace(path))
    }

    pub(crate) fn write(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        match self {
            Self::Standard => buffered(io::stdout().lock(), write).map_err(failed(Path::new("standard output"))),
            Self::Stream(file, path) => buffered(file, write).map_err(failed(&path)),
            Self::Replace(path) => {
                let replace = || {
                    let draft = draft_beside(&path)?;
                    buffered(draft.as_file(), write)?;
                    fs::metadata(&path).map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions()))?;
                    draft.as_file().sync_all()?;
                    draft.persist(&path).map(drop).map_err(|failure| failure.error)
                };
                replace().map_err(failed(&path))
            }
        }
    }
}

/// A line on standard error, which may be closed.
pub(crate) fn say(line: impl std::fmt::Display) {
    _ = writeln!(io::stderr(), "{line}");
}
