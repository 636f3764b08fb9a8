//! Files and streams, up to the limit on their length.

use crate::limits;
use eigenfield_core::{Error, Result};
use std::io::Read;
use std::path::Path;

pub(super) fn read_limited(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    append_limited(reader, &mut bytes).map(|()| bytes)
}

pub(super) fn append_limited(reader: impl Read, bytes: &mut Vec<u8>) -> Result<()> {
    reader.take((limits::INPUT_BYTES + 1 - bytes.len()) as u64).read_to_end(bytes).map_err(|error| {
        match error.kind() {
            std::io::ErrorKind::OutOfMemory => {
                limits::exceeded(format!("not enough memory: the input needs more than {} MiB", bytes.len() >> 20))
            }
            _ => Error::invalid(format!("cannot be read: {error}")),
        }
    })?;
    check_length(bytes.len() as u64)
}

fn check_length(bytes: u64) -> Result<()> {
    if bytes > limits::INPUT_BYTES as u64 {
        return Err(limits::exceeded("the input is larger than the limit of 1 GiB"));
    }
    Ok(())
}

pub(super) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let file = std::fs::File::open(path).map_err(|error| Error::invalid(format!("cannot be opened: {error}")))?;
    check_length(file.metadata().map_or(0, |metadata| metadata.len()))?;
    read_limited(file)
}
