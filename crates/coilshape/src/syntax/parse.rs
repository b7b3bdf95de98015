//! Text to tree.

use super::{Fault, Member, Node, Position, Value, shorten};

/// A design nests some six levels; the limit keeps the stack small.
const MAX_DEPTH: usize = 32;
/// Bounds the tree's memory, whatever the text holds.
const MAX_VALUES: usize = 5_000_000;

type Parsed<T> = Result<T, Fault>;

/// Parses the one value that `text` holds.
pub(crate) fn parse(text: &str) -> Parsed<Node> {
    let mut parser = Parser { rest: text, position: Position { line: 1, column: 1 }, values: 0 };
    parser.skip_blank()?;
    parser.skip_attributes()?;
    if parser.rest.is_empty() {
        return Err(parser.fault("there is nothing here but space and comments"));
    }
    let node = parser.value(0)?;
    parser.skip_blank()?;
    match parser.peek() {
        None => Ok(node),
        Some(':') => Err(node.fault("the keys must stand inside brackets: `( version: 1, … )`")),
        Some(_) => Err(parser.unexpected("the end of the text")),
    }
}

#[derive(Clone)]
struct Parser<'a> {
    rest: &'a str,
    position: Position,
    values: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        for (index, character) in taken.char_indices() {
            let lone_return = character == '\r' && !self.rest[index + 1..].starts_with('\n');
            if character == '\n' || lone_return {
                self.position = Position { line: self.position.line + 1, column: 1 };
            } else {
                self.position.column += 1;
            }
        }
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest.starts_with(prefix);
        if found {
            self.advance(prefix.len());
        }
        found
    }

    fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.position, cause)
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        self.fault(match self.peek() {
            None => format!("expected {wanted}, but the text ends"),
            Some(quote @ ('“' | '”' | '„' | '‘' | '’' | '\'')) => {
                format!("text needs straight double quotes (\"), not {quote}")
            }
            Some('#') => "a comment starts with `//`, not `#`".to_owned(),
            Some(other) => format!("expected {wanted}, found `{}`", other.escape_debug()),
        })
    }

    fn skip_blank(&mut self) -> Parsed<()> {
        loop {
            self.take_while(|c| c.is_whitespace() || is_invisible(c));
            let start = self.position;
            if self.eat("//") {
                self.take_while(|c| c != '\n' && c != '\r');
            } else if self.eat("/*") {
                self.skip_block_comment(start)?;
            } else {
                return Ok(());
            }
        }
    }

    fn skip_block_comment(&mut self, start: Position) -> Parsed<()> {
        let mut depth = 1;
        while depth > 0 {
            if self.eat("/*") {
                depth += 1;
            } else if self.eat("*/") {
                depth -= 1;
            } else {
                let next = self.peek().ok_or(Fault::new(start, "this comment never ends"))?;
                self.advance(next.len_utf8());
            }
        }
        Ok(())
    }

    /// Other RON writers start with `#![enable(…)]`; what it enables always holds here.
    fn skip_attributes(&mut self) -> Parsed<()> {
        while self.eat("#![") {
            self.take_while(|c| c != ']');
            self.eat("]");
            self.skip_blank()?;
        }
        Ok(())
    }

    fn value(&mut self, depth: usize) -> Parsed<Node> {
        self.values += 1;
        if depth > MAX_DEPTH {
            return Err(self.fault(format!("brackets nest deeper than the limit of {MAX_DEPTH}")));
        }
        if self.values > MAX_VALUES {
            return Err(self.fault(format!("more values than the limit of {MAX_VALUES}")));
        }
        let position = self.position;
        let value = match self.peek() {
            Some('(') => self.brackets("", depth)?,
            Some('[') => Value::List(self.sequence("]", |parser| parser.value(depth + 1))?),
            Some('"') => Value::Text(self.text()?),
            Some('r') if self.rest[1..].starts_with(['"', '#']) => Value::Text(self.raw_text()?),
            Some('0'..='9' | '+' | '-' | '−' | '.') => self.number()?,
            Some(c) if c.is_alphabetic() || c == '_' => self.named(depth)?,
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Node { position, value })
    }

    fn word(&mut self) -> &'a str {
        self.take_while(|c| c.is_alphanumeric() || c == '_')
    }

    fn named(&mut self, depth: usize) -> Parsed<Value> {
        let name = self.word();
        self.skip_blank()?;
        if self.peek() == Some('(') {
            return Ok(match self.brackets(name, depth)? {
                Value::Tuple(_, mut items) if name == "Some" && items.len() == 1 => {
                    items.remove(0).value
                }
                value => value,
            });
        }
        Ok(match name {
            "NaN" | "nan" => Value::Number(f64::NAN),
            "inf" => Value::Number(f64::INFINITY),
            _ => Value::Word(name.to_owned()),
        })
    }

    fn brackets(&mut self, name: &str, depth: usize) -> Parsed<Value> {
        let mut ahead = self.clone();
        ahead.advance(1);
        ahead.skip_blank()?;
        let starts_with_word = !ahead.word().is_empty();
        ahead.skip_blank()?;
        let keyed = match ahead.peek() {
            Some(':' | '=') => starts_with_word,
            Some(')') => !starts_with_word,
            _ => false,
        };
        Ok(if keyed {
            Value::Record(name.into(), self.sequence(")", |parser| parser.member(depth + 1))?)
        } else {
            Value::Tuple(name.into(), self.sequence(")", |parser| parser.value(depth + 1))?)
        })
    }

    fn member(&mut self, depth: usize) -> Parsed<Member> {
        let position = self.position;
        let key = self.word().to_owned();
        if key.is_empty() {
            return Err(self.unexpected("a key"));
        }
        self.skip_blank()?;
        if !self.eat(":") {
            return Err(self.unexpected(&format!("`:` after `{}`", shorten(&key))));
        }
        self.skip_blank()?;
        Ok(Member { key, position, node: self.value(depth)? })
    }

    /// Items between commas, from the opening bracket under the cursor to `close`.
    fn sequence<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let start = self.position;
        let open = self.advance(1);
        let mut items = Vec::new();
        let mut separated = true;
        loop {
            self.skip_blank()?;
            if self.eat(close) {
                items.shrink_to_fit();
                return Ok(items);
            }
            if self.rest.is_empty() {
                return Err(Fault::new(start, format!("this `{open}` is never closed")));
            }
            if !separated {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
            self.skip_blank()?;
            separated = self.eat(",");
        }
    }

    fn number(&mut self) -> Parsed<Value> {
        let start = self.position;
        let token = self.take_while(|c| c.is_alphanumeric() || "+-−._%°".contains(c));
        let digits = token.replace('_', "").replace('−', "-");
        let mut ahead = self.clone();
        let gap = ahead.take_while(|c| c == ' ');
        let unit = ahead.take_while(|c| c.is_alphanumeric() || "/^%°".contains(c));
        let unit_follows = unit.starts_with(|c: char| !c.is_ascii_digit() && c != '/')
            && !ahead.rest.trim_start().starts_with([':', '(']);
        let quote = |text: &str| {
            let cause = format!("a number with a unit goes in quotes: \"{}\"", shorten(text));
            Fault::new(start, cause)
        };
        if unit_follows {
            Err(quote(&format!("{token}{gap}{unit}")))
        } else if let Ok(whole) = digits.parse() {
            Ok(Value::Whole(whole))
        } else if let Ok(number) = digits.parse() {
            Ok(Value::Number(number))
        } else if digits.trim_end_matches(char::is_alphabetic).parse::<f64>().is_ok() {
            Err(quote(token))
        } else {
            Err(Fault::new(start, format!("`{}` is not a number", shorten(token))))
        }
    }

    fn text(&mut self) -> Parsed<String> {
        let start = self.position;
        self.advance(1);
        let mut text = String::new();
        loop {
            text += self.take_while(|c| !matches!(c, '"' | '\\' | '\n' | '\r'));
            match self.peek() {
                Some('\\') => text.push(self.escape()?),
                Some('"') => {
                    self.advance(1);
                    return Ok(text);
                }
                _ => return Err(Fault::new(start, "this text has no closing quote on its line")),
            }
        }
    }

    fn escape(&mut self) -> Parsed<char> {
        let unknown = self.fault("unknown escape; in a path write `/`, or `\\\\` for a backslash");
        self.advance(1);
        if self.eat("u{") {
            let code = u32::from_str_radix(self.take_while(|c| c.is_ascii_hexdigit()), 16);
            return code.ok().and_then(char::from_u32).filter(|_| self.eat("}")).ok_or(unknown);
        }
        let character = match self.peek() {
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('0') => '\0',
            Some(same @ ('"' | '\'' | '\\')) => same,
            _ => return Err(unknown),
        };
        self.advance(1);
        Ok(character)
    }

    /// `r"…"` or `r#"…"#`, in which a backslash is itself.
    fn raw_text(&mut self) -> Parsed<String> {
        let unclosed = self.fault("this text has no closing quote");
        self.advance(1);
        let close = format!("\"{}", self.take_while(|c| c == '#'));
        if !self.eat("\"") {
            return Err(self.unexpected("`\"`"));
        }
        let text = self.advance(self.rest.find(&close).ok_or(unclosed)?);
        self.advance(close.len());
        Ok(text.to_owned())
    }
}

/// Marks that editors and web pages leave behind: a byte-order mark, zero-width and direction
/// marks, and the end-of-file mark of DOS.
fn is_invisible(character: char) -> bool {
    matches!(character, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{1a}')
}
