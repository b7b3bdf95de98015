//! Labels: plain text, or text with a little mathematics.

use std::fmt::Write;

/// The size of subscripts and superscripts, as a share of the text's.
const SCRIPT_SIZE: f64 = 0.75;

/// A label. One made from a string shows that string exactly; see [`Text::maths`] for formulae.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text(Vec<Run>);

#[derive(Clone, Debug, PartialEq)]
struct Run {
    text: String,
    italic: bool,
    /// How far below the baseline it stands, as a share of the text's size.
    drop: f64,
}

impl Text {
    /// Text in which Latin letters between `$` signs are italic, and `_` and `^` there lower and
    /// raise the next character or `{group}`: `"$∂B_z/∂z$ (T/m)"`.
    pub fn maths(source: &str) -> Self {
        let mut text = Self::default();
        for (index, part) in source.split('$').enumerate() {
            let in_formula = index % 2 == 1;
            let mut characters = part.chars();
            while let Some(character) = characters.next() {
                let (group, drop): (String, _) = match character {
                    '_' | '^' if in_formula => {
                        let group = match characters.next() {
                            Some('{') => characters.by_ref().take_while(|&c| c != '}').collect(),
                            single => single.into_iter().collect(),
                        };
                        (group, if character == '_' { 0.25 } else { -0.4 })
                    }
                    _ => (character.into(), 0.0),
                };
                for c in group.chars() {
                    text.push(c, in_formula && c.is_ascii_alphabetic(), drop);
                }
            }
        }
        text
    }

    fn push(&mut self, character: char, italic: bool, drop: f64) {
        match self.0.last_mut() {
            Some(run) if run.italic == italic && run.drop == drop => run.text.push(character),
            _ => self.0.push(Run { text: character.into(), italic, drop }),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().all(|run| run.text.is_empty())
    }

    /// An estimate of the width in Helvetica, since the reader's font is not known.
    pub(crate) fn width(&self, size: f64) -> f64 {
        let advance = |c: char| match c {
            ' ' | '.' | ',' | ':' | '(' | ')' | '/' | '-' | 'i' | 'j' | 'l' | 'f' | 't' | 'r' => {
                0.31
            }
            'm' | 'w' | 'M' | 'W' | '%' => 0.86,
            'A'..='Z' => 0.68,
            '\u{2e80}'.. => 1.0,
            _ => 0.57,
        };
        let run_width = |run: &Run| run.text.chars().map(advance).sum::<f64>() * run.scale();
        size * self.0.iter().map(run_width).sum::<f64>()
    }

    /// The content of a `<text>` element. Shifts use `dy`, as Firefox has no `baseline-shift`.
    pub(crate) fn spans(&self, size: f64) -> String {
        let (mut spans, mut drop) = (String::new(), 0.0);
        for run in &self.0 {
            let mut attributes = String::new();
            if run.italic {
                attributes += r#" font-style="italic""#;
            }
            if run.drop != 0.0 {
                let _ = write!(attributes, r#" font-size="{:.1}""#, size * run.scale());
            }
            if run.drop != drop {
                let _ = write!(attributes, r#" dy="{:.1}""#, size * (run.drop - drop));
                drop = run.drop;
            }
            if attributes.is_empty() {
                spans += &escape(&run.text);
            } else {
                let _ = write!(spans, "<tspan{attributes}>{}</tspan>", escape(&run.text));
            }
        }
        spans
    }
}

impl Run {
    fn scale(&self) -> f64 {
        if self.drop == 0.0 { 1.0 } else { SCRIPT_SIZE }
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(vec![Run { text, italic: false, drop: 0.0 }])
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// Makes `text` safe as the content or a quoted attribute of an SVG or HTML element.
///
/// Characters that XML cannot hold become U+FFFD.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            '\t' | '\n' | '\r' => escaped.push(character),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
    }
    escaped
}
