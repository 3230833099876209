//! From a file's bytes to its text, by `flate2`, `chardetng` and `encoding_rs`.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use dige_core::Result;
use dige_core::memory::check_room;
use encoding_rs::{Encoding, UTF_8};
use flate2::bufread::MultiGzDecoder;

/// The detector is slow, and this many words beyond ASCII tell it all that more would.
const TELLING_WORDS: usize = 10_000;

/// The detector takes what to expect as a web domain. Lab tables have few words to go by.
const WESTERN: &[u8] = b"uk";

/// `°`, `±` and `µ`, in all the Windows code pages. They tell nothing of a table's language,
/// yet `5µM` would pass for Chinese.
const UNIT_SIGNS: &[u8] = b"\xb0\xb1\xb5";

/// How many bytes `gzip` holds, counted up to `most` without keeping them.
///
/// # Errors
/// If it is damaged or cut off.
pub fn unpacked_size(gzip: &[u8], most: u64) -> io::Result<u64> {
    io::copy(&mut MultiGzDecoder::new(gzip).take(most), &mut io::sink())
}

/// Fills `out`, which has the [`unpacked_size`].
///
/// # Errors
/// If `gzip` holds less.
pub fn unpack(gzip: &[u8], out: &mut [u8]) -> io::Result<()> {
    MultiGzDecoder::new(gzip).read_exact(out)
}

/// What [`decode`] made of some bytes.
pub struct Decoded<'a> {
    /// `None` if they are no text in that encoding, or hold a zero as no table does.
    pub text: Option<Cow<'a, str>>,
    /// The encoding's name, unless they are UTF-8 or begin with a byte-order mark.
    pub guess: Option<&'static str>,
}

/// Reads `bytes` in the encoding that they are most likely in.
///
/// # Errors
/// If the memory cannot be had.
pub fn decode(bytes: &[u8]) -> Result<Decoded<'_>> {
    let guess = if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        // No byte becomes more than three.
        check_room(3 * bytes.len() / size_of::<f64>(), 0, 0)?;
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        // A table repeats its words, and each is evidence only once.
        let words = bytes.split_inclusive(|byte| matches!(byte, ..b'0' | b';'));
        let tells = |byte: &u8| !byte.is_ascii() && !UNIT_SIGNS.contains(byte);
        let telling = words.filter(|word| word.iter().any(tells));
        for word in telling.take(TELLING_WORDS).collect::<BTreeSet<_>>() {
            detector.feed(word, false);
        }
        detector.guess(Some(WESTERN), Utf8Detection::Deny)
    };
    let (text, used, malformed) = guess.decode(bytes);
    Ok(Decoded {
        text: (!malformed && !text.contains('\0')).then_some(text),
        guess: (used != UTF_8 && Encoding::for_bom(bytes).is_none()).then(|| used.name()),
    })
}
