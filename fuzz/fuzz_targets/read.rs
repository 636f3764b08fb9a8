//! No input may panic or hang a reader, and a number that is read must read back from each notation.
#![no_main]

use eigenfield_exact::{Budget, Exact, Notation};
use eigenfield_io::{Claimed, Source, parse_number, to_text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(source) = Source::parse(bytes).ok().filter(|source| source.rows().max(source.cols()) < 200) {
        drop(source.to_matrix::<f32>(&()));
        drop(source.to_matrix::<Exact>(&Budget::unlimited().digits(2000)));
    }
    let Ok(text) = std::str::from_utf8(bytes) else { return };
    drop(Claimed::parse(text, false));
    if let Ok(number) = parse_number(text) {
        for written in [Notation::Unicode, Notation::Ascii, Notation::Latex].map(|notation| to_text(&number, notation))
        {
            assert!(written.len() > 2000 || parse_number(&written).as_ref() == Ok(&number), "{written}");
        }
    }
});
