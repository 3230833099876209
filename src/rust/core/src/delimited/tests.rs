use super::*;
use crate::numeral::{self, Decimal};

fn measure(text: &str) -> Shape {
    shape(Text::Memory(text.as_bytes()), b',', usize::MAX).expect("the text is short")
}

/// The result of `read` on all the rows of those `columns`.
fn in_text<T>(text: Text, columns: &[i32], read: impl FnOnce(Selection) -> Result<T>) -> Result<T> {
    let starts = &shape(text, b',', usize::MAX)?.starts;
    let table = Table {
        text,
        separator: b',',
        starts,
    };
    read(table.select(Rows::Span(1, starts.len() as i32), columns)?)
}

fn with_columns<T>(text: &str, columns: &[i32], read: impl FnOnce(Selection) -> Result<T>) -> T {
    in_text(Text::Memory(text.as_bytes()), columns, read).expect("the rows exist")
}

fn split(text: &str) -> Vec<String> {
    let columns: Vec<i32> = (1..=measure(text).width as i32).collect();
    with_columns(text, &columns, |all| all.cells())
}

#[test]
fn keeps_empty_and_ragged_rows_under_any_line_ending() {
    let text = "title\r\n\ra, b ,,\n1";
    let shape = measure(text);
    assert_eq!(shape.empty_rows, [2]);
    assert_eq!(shape.run_rows, [1, 3, 4]);
    assert_eq!(shape.run_cells, [1, 4, 1]);
    assert_eq!(split(text), ["title", "", "", "", "a", "b", "1", ""]);
}

#[test]
fn quotes_hold_separators_line_breaks_and_quotes() {
    assert_eq!(split(" \"a,\n\"\"b\"\"\" ,\"\""), ["a,\n\"b\""]);
    assert_eq!(split("\",\",\"\na, b\n\""), [",", "a, b"]);
}

#[test]
fn stray_quotes_are_text() {
    assert_eq!(
        split("7\" strip,\"a\n\"b,c"),
        ["7\" strip", "\"a", "\"b", "c"]
    );
}

#[test]
fn ditto_marks_are_cells_in_any_column() {
    assert_eq!(split("\",1\n\",2"), ["\"", "1", "\"", "2"]);
    assert_eq!(split("1,\"\n2,\"\n"), ["1", "\"", "2", "\""]);
    assert_eq!(split("\",1,\""), ["\"", "1", "\""]);
    assert_eq!(split("\",1\n7\",2"), ["\"", "1", "7\"", "2"]);
}

#[test]
fn stops_measuring_past_the_limit() {
    let shape = shape(Text::Memory("a,b\n".repeat(99).as_bytes()), b',', 10);
    assert_eq!(shape.map(|shape| shape.starts.len()), Ok(6));
}

#[test]
fn the_shape_is_the_same_however_the_text_is_cut() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces = ["a", "b", "\"", "\"\"", ",", "\n", "\r", "\r\n", " "];
    for _ in 0..5000 {
        let noise: String = (0..random.usize(..40))
            .map(|_| pieces[random.usize(..pieces.len())])
            .collect();
        let text = Text::Memory(noise.as_bytes());
        let cut = shape::in_stretches(text, b',', usize::MAX, random.usize(1..20));
        assert_eq!(cut, Ok(measure(&noise)), "{noise:?}");
    }
}

#[test]
fn places_find_their_cells_and_any_repeat() {
    let places = Places::new(&[2, 70, 2], &[1, 1, 3]).unwrap();
    assert_eq!(places.shape(), (70, 3));
    assert_eq!([0, 1, 2].map(|row| places.cell(row)), [1, 69, 141]);
    assert!(!places.any_repeat());
    assert!(Places::new(&[2, 70, 2], &[3, 1, 3]).unwrap().any_repeat());
    assert!(Places::new(&[0], &[1]).is_err() && Places::new(&[1], &[]).is_err());
}

#[test]
fn any_cells_survive_quoting_and_any_text_splits() {
    let mut random = fastrand::Rng::with_seed(1);
    let letters = ['a', 'é', '"', ',', '\n', '\r', ' '];
    for _ in 0..2000 {
        let noise: String = (0..random.usize(..12))
            .map(|_| letters[random.usize(..letters.len())])
            .collect();
        split(&noise);
        let cell = format!("a{noise}");
        let quoted = format!("\"{}\",end", cell.replace('"', "\"\""));
        assert_eq!(split(&quoted), [cell.trim(), "end"]);
    }
}

#[test]
fn columns_of_many_chunks_agree_with_their_cells() {
    let mut random = fastrand::Rng::with_seed(1);
    let keys: Vec<usize> = (0..150_000).map(|_| random.usize(..50)).collect();
    let line = |key: &usize| {
        if *key == 7 {
            "7,x,n.d.\n".into()
        } else {
            format!("{key},x,{key}.5\n")
        }
    };
    let text: String = keys.iter().map(line).collect();

    let mut groups = vec![0; keys.len()];
    let first_rows = with_columns(&text, &[1, 2], |keys| keys.groups(&mut groups));
    assert!(first_rows.len() == 50 && first_rows.is_sorted());
    let key_of = |group: &i32| keys[first_rows[*group as usize - 1] as usize - 1];
    assert_eq!(groups.iter().map(key_of).collect::<Vec<_>>(), keys);

    let mut numbers = vec![0.0; keys.len() + 1];
    let parse = |cell: &[u8]| numeral::parse(cell, Decimal::Point);
    let words = with_columns(&text, &[3], |last| {
        last.numbers(parse, -1.0, |row| keys.len() - row, vec![&mut numbers])
    });
    assert_eq!(words, ["n.d."]);
    let expected = |&key: &usize| if key == 7 { -1.0 } else { key as f64 + 0.5 };
    let reversed = [-1.0].into_iter().chain(keys.iter().rev().map(expected));
    assert_eq!(numbers, reversed.collect::<Vec<_>>());
}

#[test]
fn finds_the_cells_that_bear_on_the_decimal_mark() {
    let text = "900\n1.234\n2.345\na.b\n\"0,5\"\n0.5\n0.25";
    let found = with_columns(text, &[1], |all| all.marked_numbers(3));
    assert_eq!(found, ["1.234", "0,5", "0.5"]);
}

#[test]
fn a_file_reads_as_its_bytes_do_until_it_changes() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces = ["a", "é", "€", "\"", ",", "\n", "\r\n", " "];
    let mut noise: String = (0..200_000).map(|_| pieces[random.usize(..8)]).collect();
    noise += &"long".repeat(50_000);
    let path = std::env::temp_dir().join(format!("dige-text-{}", std::process::id()));
    std::fs::write(&path, &noise).unwrap();
    let file = Text::File(&path, noise.len());

    assert!(file.is_plain());
    let cells = with_columns(&noise, &[1, 2, 3], |all| all.cells());
    assert_eq!(in_text(file, &[1, 2, 3], |all| all.cells()), Ok(cells));
    let cut_off = in_text(file, &[1], |all| {
        std::fs::write(&path, "a").unwrap();
        all.cells()
    });
    std::fs::remove_file(&path).unwrap();
    assert_eq!(cut_off, Err(Error::FileChanged));
    assert!(!file.is_plain());
}

#[test]
fn plain_text_is_whole_utf8_without_zeros() {
    let long = "€".repeat(50_000).into_bytes();
    assert!(Text::Memory(&long).is_plain());
    for end in [&b"\0"[..], b"\xe9 ", b"\xe2\x82"] {
        assert!(!Text::Memory(&[&long, end].concat()).is_plain());
    }
}
