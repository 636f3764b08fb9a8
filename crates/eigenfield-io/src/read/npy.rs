//! numpy's `.npy` files. Their floats are taken as the exact binary numbers that they are.

use crate::entry::{Entry, Part};
use crate::limits;
use crate::source::{Entries, Source};
use eigenfield_core::{Error, ErrorKind, Result, memory};
use eigenfield_exact::Decimal;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// What follows `key` in the header, which is a Python dictionary.
fn field<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(&format!("'{key}'"))?.1.trim_start().strip_prefix(':')?.trim_start())
}

/// An IEEE number of `width` bytes. `None` if it is not finite.
fn float(bits: u64, width: usize) -> Option<Part> {
    let fraction_bits = match width {
        2 => 10,
        4 => 23,
        _ => 52,
    };
    let top = (1 << (8 * width - 1 - fraction_bits)) - 1;
    let biased = (bits >> fraction_bits) as i32 & top;
    let fraction = (bits & ((1 << fraction_bits) - 1)) as i64;
    let part =
        Part::Binary(fraction | i64::from(biased > 0) << fraction_bits, biased.max(1) - top / 2 - fraction_bits as i32);
    (biased != top).then(|| if bits >> (8 * width - 1) == 1 { part.negated() } else { part })
}

pub(super) fn parse(bytes: &[u8]) -> Result<Source> {
    let broken = || Error::invalid("the header of this .npy file is damaged");
    let start = if bytes.get(6) == Some(&1) { 10 } else { 12 };
    let length =
        bytes.get(8..start).ok_or_else(broken)?.iter().rev().fold(0, |length, &byte| length << 8 | usize::from(byte));
    let (header, data) = bytes[start..].split_at_checked(length).ok_or_else(broken)?;
    let header = std::str::from_utf8(header).map_err(|_| broken())?;
    if field(header, "descr").is_some_and(|rest| rest.starts_with(['[', '(', '{'])) {
        return Err(Error::invalid(
            "this .npy file has a structured dtype, with named fields; save one field, or a plain array",
        ));
    }
    let descr = field(header, "descr").and_then(|rest| rest.split('\'').nth(1)).ok_or_else(broken)?;
    let (kind, size) = match (descr.get(1..2), descr.get(2..).and_then(|size| size.parse::<usize>().ok())) {
        (Some(kind @ ("i" | "u" | "b")), Some(size @ (1 | 2 | 4 | 8)))
        | (Some(kind @ "f"), Some(size @ (2 | 4 | 8)))
        | (Some(kind @ "c"), Some(size @ (8 | 16))) => (kind, size),
        _ => {
            return Err(Error::invalid(format!(
                "the .npy type {} is not supported; save integers, floats or complex numbers of up to 64 bits",
                super::fault::quoted(descr)
            )));
        }
    };
    let shape = field(header, "shape").and_then(|rest| rest.strip_prefix('(')?.split_once(')')).ok_or_else(broken)?.0;
    let shape: Vec<usize> = shape
        .split(',')
        .map(str::trim)
        .filter(|size| !size.is_empty())
        .map(|size| size.trim_end_matches('L').parse().map_err(|_| broken()))
        .collect::<Result<_>>()?;
    let (rows, cols) = match shape[..] {
        [] => (1, 1),
        [len] => (len, 1),
        [rows, cols] => (rows, cols),
        _ => return Err(Error::invalid(format!("the array has {} dimensions, but a matrix has two", shape.len()))),
    };
    if rows.max(cols) > limits::DIMENSION {
        return Err(limits::exceeded(format!("the size is beyond the limit of {} rows or columns", limits::DIMENSION)));
    }
    if rows.checked_mul(cols).and_then(|count| count.checked_mul(size)) != Some(data.len()) {
        return Err(Error::invalid(format!(
            "the header promises a {rows}×{cols} array, which the {} bytes of data are not",
            data.len()
        )));
    }
    memory::ensure(2 * rows * cols * size_of::<Entry>(), || format!("reading this {rows}×{cols} array"))?;
    let by_columns = field(header, "fortran_order").ok_or_else(broken)?.starts_with("True");
    let part = |bytes: &[u8]| {
        let width = bytes.len();
        let unused = 64 - 8 * bytes.len();
        let bits = (0..width)
            .fold(0u64, |bits, k| bits << 8 | u64::from(bytes[if descr.starts_with('>') { k } else { width - 1 - k }]));
        let integer = if kind == "i" { i128::from((bits << unused) as i64 >> unused) } else { bits.into() };
        match (kind, i32::try_from(integer)) {
            ("f" | "c", _) => float(bits, width),
            (_, Ok(small)) => Some(Part::Decimal(small.into(), 0)),
            _ => Some(Decimal::new(integer.into(), 0).to_surd().into()),
        }
    };
    let entry = |at: usize| {
        let (i, j) = (at / cols, at % cols);
        let (re, im) = data[size * if by_columns { i + j * rows } else { at }..][..size].split_at(if kind == "c" {
            size / 2
        } else {
            size
        });
        let entry =
            part(re).zip(if im.is_empty() { Some(Part::ZERO) } else { part(im) }).map(|(re, im)| Entry { re, im });
        entry.ok_or_else(|| {
            Error::new(ErrorKind::NotFinite, format!("entry ({}, {}) is not a finite number", i + 1, j + 1))
        })
    };
    Ok(Source {
        rows,
        cols,
        entries: Entries::Dense((0..rows * cols).map(entry).collect::<Result<_>>()?),
        notes: Vec::new(),
    })
}
