//! Flat patterns for a printer or a plotter.

use std::io::{self, Write};

use super::pattern::{Layer, Page, Pattern};

/// Writes the patterns, one above another, as SVG at 1:1: one user unit is a millimetre.
///
/// The layers of [`write_dxf`](crate::write_dxf) are groups, with their names in lower case as
/// `id`, and Inkscape shows them as layers.
pub fn write_svg(mut out: impl Write, patterns: &[Pattern]) -> io::Result<()> {
    let page = Page::new(patterns)?;
    let (width, height) = (page.size.x.ceil(), page.size.y.ceil());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}" style="background:#fff" fill="none" stroke-width="{:.2}" stroke-linecap="round" stroke-linejoin="round">"#,
        page.text_height / 16.0,
    )?;
    for layer in Layer::ALL {
        let (name, colour, _) = layer.style();
        let name = name.to_lowercase();
        writeln!(
            out,
            r#"<g id="{name}" inkscape:groupmode="layer" inkscape:label="{name}" stroke="{colour}">"#
        )?;
        for stroke in page.strokes.iter().filter(|stroke| stroke.layer == layer) {
            write!(out, r#"<{} points=""#, if stroke.closed { "polygon" } else { "polyline" })?;
            for (i, point) in stroke.points.iter().enumerate() {
                write!(
                    out,
                    "{}{:.4},{:.4}",
                    if i == 0 { "" } else { " " },
                    point.x,
                    height - point.y
                )?;
            }
            writeln!(out, r#""/>"#)?;
        }
        for (at, text) in page.notes.iter().filter(|_| layer == Layer::Notes) {
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            writeln!(
                out,
                r#"<text x="{:.2}" y="{:.2}" font-family="sans-serif" font-size="{:.2}" fill="{colour}" stroke="none">{text}</text>"#,
                at.x,
                height - at.y,
                page.text_height,
            )?;
        }
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}
