//! Constant arrays in C.

use std::fmt::Write;

use super::text::c_string;

/// The longest string literal that C99 promises.
const MAX_LITERAL: usize = 4095;
const LINE_WIDTH: usize = 100;

/// The text of a C file, to which arrays are added.
pub struct Arrays(pub String);

impl Arrays {
    /// Adds a static array, which must have an item.
    pub fn push(
        &mut self,
        element: &str,
        name: &str,
        items: impl Iterator<Item = impl AsRef<str>>,
    ) {
        let _ = write!(self.0, "\nstatic const {element} {name}[] = {{");
        let mut column = LINE_WIDTH;
        for item in items {
            let width = item.as_ref().len() + 2;
            if column + width > LINE_WIDTH {
                self.0 += "\n   ";
                column = 3;
            }
            self.0.extend([" ", item.as_ref(), ","]);
            column += width;
        }
        self.0 += "\n};\n";
    }

    /// Gives what points at the numbers: C has no empty array.
    pub fn numbers(&mut self, name: &'static str, numbers: &[u32]) -> &'static str {
        if numbers.is_empty() {
            return "NULL";
        }
        let literal = |&number: &u32| match number {
            ..=0xffff => number.to_string(),
            _ => format!("{number:#x}"),
        };
        self.push("uint32_t", name, numbers.iter().map(literal));
        name
    }

    /// Gives what points at the text.
    pub fn string(&mut self, text: &str) -> String {
        if text.len() <= MAX_LITERAL {
            return c_string(text);
        }
        let name = format!("text{}", self.0.len());
        let bytes = text.bytes().chain([0]);
        self.push("char", &name, bytes.map(|byte| format!("'\\{byte:o}'")));
        name
    }
}
