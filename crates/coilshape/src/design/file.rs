//! Reading and writing a design, and tracing a fault back to its line.

use std::fmt::{self, Debug, Display, Formatter};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use coilshape_formats::{limits, read_text, write_atomically};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::entry::{Entry, PLAIN};
use super::{Design, Goal, PointSet, Quantity, Shape, VERSION};
use crate::syntax::{self, Fault, Node, Position, Value};
use crate::{Error, Place, Result};

pub(crate) const MAX_BYTES: u64 = 64 << 20;

/// The text that a design came from. It is no part of the design's value.
#[derive(Clone, Default)]
pub(super) struct Source {
    file: Option<PathBuf>,
    tree: Option<Arc<Node>>,
}

impl PartialEq for Source {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Debug for Source {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.file.fmt(out)
    }
}

impl Source {
    fn error(&self, Fault { mut position, key, cause }: Fault) -> Error {
        if let Some(tree) = self.tree.as_ref().filter(|_| position.line == 0 && !key.is_empty()) {
            position = tree.locate(&key);
        }
        let known = |count: u32| (count > 0).then_some(count as usize);
        let (line, column) = (known(position.line), known(position.column));
        Error::Design { place: Place { file: self.file.clone(), line, column, key }, cause }
    }

    /// For a design that is no longer what its file says.
    pub fn without_lines(&self) -> Self {
        Self { file: self.file.clone(), tree: None }
    }

    /// The checked design that `tree` describes.
    pub fn read(&self, tree: &Node) -> Result<Design> {
        let read = refuse_newer(tree).and_then(|()| Design::read(tree, PLAIN));
        let mut design = read.map_err(|fault| self.error(fault))?;
        design.source = self.clone();
        design.check()?;
        Ok(design)
    }
}

/// Goes before every other check, since a newer file may well have keys that are unknown here.
fn refuse_newer(tree: &Node) -> Result<(), Fault> {
    let Value::Record(_, members) = &tree.value else { return Ok(()) };
    let Some(member) = members.iter().find(|member| member.key == "version") else { return Ok(()) };
    match u64::read(&member.node, PLAIN) {
        Ok(version) if version > VERSION => Err(member.node.fault(format!(
            "this file is version {version}, but this coilshape reads up to version {VERSION}; \
             install a newer coilshape"
        ))),
        _ => Ok(()),
    }
}

impl Design {
    /// Reads and checks a design file. The paths in it are taken from the file's folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = read_text(path, None, MAX_BYTES)?.text;
        let mut design = Self::parse(&text, Some(path))?;
        let folder = folder_of(path)?;
        design.paths_mut().for_each(|named| *named = folder.join(&*named));
        Ok(design)
    }

    /// Writes the design with every digit, and with its paths leading from the new file's folder.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_under("", path.as_ref())
    }

    /// Saves the design under a `heading` of comment lines.
    pub(crate) fn save_under(&self, heading: &str, path: &Path) -> Result<()> {
        let folder = folder_of(path)?;
        let mut design = self.clone();
        design.paths_mut().for_each(|named| *named = relative(named, &folder));
        Ok(write_atomically(path, |out| write!(out, "{heading}{design}"))?)
    }

    /// Checks a design that a program built or changed, as reading a file does.
    pub fn validate(&self) -> Result<()> {
        self.source.read(&self.write(PLAIN).into()).map(drop)
    }

    /// The file that the design was loaded from.
    pub fn file(&self) -> Option<&Path> {
        self.source.file.as_deref()
    }

    /// An error about the value at `key`, such as `targets[2].at`, with that value's file and line.
    /// An empty key means the design as a whole.
    pub fn error_at(&self, key: impl Into<String>, cause: impl Display) -> Error {
        let (key, cause) = (key.into(), cause.to_string());
        self.source.error(Fault { position: Position::default(), key, cause })
    }

    fn parse(text: &str, file: Option<&Path>) -> Result<Self> {
        let mut source = Source { file: file.map(Path::to_owned), tree: None };
        let tree = Arc::new(syntax::parse(text).map_err(|fault| source.error(fault))?);
        source.tree = Some(Arc::clone(&tree));
        source.read(&tree)
    }

    /// The files that the design names: wires, points and field maps.
    pub fn named_files(&self) -> Vec<PathBuf> {
        self.clone().paths_mut().map(std::mem::take).collect()
    }

    /// Sixteen hexadecimal digits that change with any value in the design or byte in its files,
    /// but not with comments, or with where the files are. It is FNV-1a, the same on every machine.
    pub(crate) fn fingerprint(&self) -> String {
        let mut hash = Fnv::START;
        let mut design = self.clone();
        for path in design.paths_mut().map(std::mem::take) {
            // Whoever reads the file reports why it cannot be read.
            if path.metadata().is_ok_and(|it| it.is_file() && it.len() <= limits::FILE_BYTES) {
                _ = File::open(path).and_then(|mut file| io::copy(&mut file, &mut hash));
            }
        }
        _ = write!(hash, "{design}");
        hash.digits()
    }

    pub(crate) fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        fn of_points(at: &mut PointSet) -> Option<&mut PathBuf> {
            if let PointSet::File(file) = at { Some(&mut file.path) } else { None }
        }
        let coils = self.coils.iter_mut().filter_map(|coil| match &mut coil.shape {
            Shape::File(wires) => Some(&mut wires.file.path),
            _ => None,
        });
        let targets = self.targets.iter_mut().filter_map(|target| match &mut target.goal {
            Goal::Field { at, .. }
            | Goal::Gradient { at, .. }
            | Goal::Linear { at, .. }
            | Goal::Harmonic { at, .. }
            | Goal::Zero { at }
            | Goal::Minimise(Quantity::Stray { at }) => of_points(at),
            Goal::Map { file, .. } => Some(&mut file.path),
            Goal::Minimise(_) | Goal::Maximise(_) => None,
        });
        let stray = self.limits.stray.as_mut().and_then(|stray| of_points(&mut stray.at));
        coils.chain(targets).chain(stray)
    }
}

/// Sixteen hexadecimal digits for `text`, made as a design's are.
pub(crate) fn fingerprint(text: &str) -> String {
    let mut hash = Fnv::START;
    _ = hash.write_all(text.as_bytes());
    hash.digits()
}

struct Fnv(u64);

impl Fnv {
    const START: Self = Self(0xcbf2_9ce4_8422_2325);

    fn digits(self) -> String {
        format!("{:016x}", self.0)
    }
}

impl Write for Fnv {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Io { path: path.to_owned(), source }
    }
}

/// The true folder of `file`, from the root.
fn folder_of(file: &Path) -> Result<PathBuf> {
    let folder = file.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
    folder.canonicalize().map_err(Error::io(folder))
}

/// The way from the true folder `from` to `path`; the whole path if they share only the root.
fn relative(path: &Path, from: &Path) -> PathBuf {
    let whole = match (folder_of(path), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
    };
    let shared = whole.components().zip(from.components()).take_while(|(a, b)| a == b).count();
    if !from.components().take(shared).any(|part| matches!(part, Component::Normal(_))) {
        return whole;
    }
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(whole.components().skip(shared)).collect()
}

/// Reads and checks a design. The paths in it are taken from the working folder.
impl FromStr for Design {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, None)
    }
}

/// The text of a design file, which reads back to an equal design.
impl Display for Design {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "{:#}", self.write(PLAIN))
    }
}

/// As the text of its file.
impl Serialize for Design {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Design {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
