//! Wire paths and point sets in and out of other tools' files.
