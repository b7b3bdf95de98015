use std::io::{Cursor, Write};

use coilshape_formats::{ErrorKind, FieldValues, read_field_map};
use zip::write::{SimpleFileOptions, ZipWriter};

use super::*;

fn npy(descr: &str, fortran: bool, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let start = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()];
    start.concat().into_iter().chain(data).collect()
}

fn doubles(shape: &str, values: &[f64]) -> Vec<u8> {
    npy("'<f8'", false, shape, values.iter().flat_map(|value| value.to_le_bytes()))
}

fn npz(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in arrays {
        archive.start_file(format!("{name}.npy"), SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

const ROWS: [f64; 12] = [1., 1., 2., -1., 1., 2., -1., -1., 2., 1., -1., 2.];
const COLUMNS: [f64; 12] = [1., -1., -1., 1., 1., 1., -1., -1., 2., 2., 2., 2.];

pub fn samples() -> Vec<Vec<u8>> {
    let column = |axis: usize| doubles("(4,)", &COLUMNS[4 * axis..][..4]);
    let half = |value: f64| {
        (if value == 2.0 {
            0x4000u16
        } else if value > 0.0 {
            0x3c00
        } else {
            0xbc00
        })
        .to_le_bytes()
    };
    vec![
        doubles("(4, 3)", &ROWS),
        doubles("(3, 4)", &COLUMNS),
        doubles("(1, 4, 3)", &ROWS),
        npy("'<f8'", true, "(4, 3)", COLUMNS.into_iter().flat_map(f64::to_le_bytes)),
        npy("'>f4'", false, "(4L, 3L)", ROWS.into_iter().flat_map(|x| (x as f32).to_be_bytes())),
        npy("'<f2'", false, "(4, 3)", ROWS.into_iter().flat_map(half)),
        npy("'<i2'", false, "(4, 3)", ROWS.into_iter().flat_map(|x| (x as i16).to_le_bytes())),
        npy(
            "[('x', '|i1'), ('y', '|i1'), ('z', '|i1')]",
            false,
            "(4,)",
            ROWS.map(|x| x as i8 as u8),
        ),
        npz(&[("arr_0", doubles("(4, 3)", &ROWS))]),
        npz(&[("z", column(2)), ("x", column(0)), ("y", column(1))]),
        npz(&[("points", doubles("(4, 3)", &ROWS)), ("wire", doubles("(4,)", &[0.0; 4]))]),
    ]
}

#[test]
fn any_type_order_or_layout_gives_the_same_wire() {
    for (i, bytes) in samples().into_iter().enumerate() {
        assert_eq!(
            wires(bytes),
            [Polyline::closed("0", points(ROWS.as_chunks().0), 1.0)],
            "sample {i}"
        );
    }
}

#[test]
fn an_archive_names_its_wires_currents_and_unit() {
    let (square, unit) = (doubles("(4, 3)", &ROWS), npy("'|S2'", false, "()", *b"cm"));
    let currents = doubles("(2,)", &[3.0, -4.0]);
    let read = wires(npz(&[
        ("top", square.clone()),
        ("base", square),
        ("currents", currents),
        ("unit", unit),
    ]));
    let read: Vec<_> =
        read.iter().map(|it| (it.name.as_str(), it.current, it.points[0].z)).collect();
    assert_eq!(read, [("top", 3.0, 0.02), ("base", -4.0, 0.02)]);
    assert_eq!(wires(doubles("(2, 4, 3)", &[ROWS, ROWS].concat())).len(), 2);
}

#[test]
fn an_archive_holds_a_field_map() {
    let bytes = npz(&[("points", doubles("(4, 3)", &ROWS)), ("Bz_mT", doubles("(4,)", &[1.0; 4]))]);
    let map = with_file(bytes, |path| read_field_map(path, &ReadOptions::default())).unwrap().value;
    assert_eq!(map.points, points(ROWS.as_chunks().0));
    assert_eq!(map.values, FieldValues::Scalar { component: Some(2), values: vec![1e-3; 4] });
}

#[test]
fn pickles_are_refused_with_how_to_save_again() {
    let objects = npy("'|O'", false, "(2,)", *b"\x80\x03.");
    for bytes in [npz(&[("wires", objects.clone())]), objects, b"\x80\x04\x95.".to_vec()] {
        assert_says(refusal(bytes), "numpy.savez");
    }
}

#[test]
fn a_claim_of_a_huge_size_is_refused_unread() {
    let mut archive = npz(&[("a", doubles("(4, 3)", &ROWS))]);
    let directory = archive.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    archive[directory + 24..][..4].copy_from_slice(&0xf000_0000u32.to_le_bytes());
    let shapes =
        ["(1000000000000, 3)", "(99999999999999999999999, 3)", "(4294967296, 4294967296, 0)"];
    for bytes in shapes.map(|shape| doubles(shape, &ROWS)).into_iter().chain([archive]) {
        let error = load(bytes, &ReadOptions::default()).unwrap_err();
        assert!(matches!(error.kind, ErrorKind::TooLarge { .. }), "{error}");
    }
    assert_says(refusal(doubles("(1000000, 3)", &ROWS)), "cut short");
}

#[test]
fn an_unfit_array_is_named() {
    assert_says(refusal(doubles("(6, 2)", &ROWS)), "the shape [6, 2]");
    assert_says(refusal(npy("'<c16'", false, "(0, 3)", [])), "not a real number");
    let mut rows = ROWS;
    rows[7] = f64::INFINITY;
    assert_says(
        refusal(npz(&[("top", doubles("(4, 3)", &rows))])),
        ", array \"top\", row 2: y is \"inf\"",
    );
    let mut archive = npz(&[("top", doubles("(4, 3)", &ROWS))]);
    let checksum = archive.windows(4).position(|it| it == b"PK\x01\x02").unwrap() + 16;
    archive[checksum] ^= 1;
    assert_says(refusal(archive), "damaged");
}
