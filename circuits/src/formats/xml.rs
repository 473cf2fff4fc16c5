//! A small XML tree that remembers places. Entities of a DTD are never expanded or fetched.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::draft::Numbers;
use super::limits;
use super::source::{Source, Span};
use super::tokens::Token;
use crate::text::is_blank;
use crate::{Error, Result};

pub(super) struct Element<'a> {
    /// Without any namespace prefix.
    pub tag: Token<'a>,
    attributes: Vec<(String, Token<'a>)>,
    pub children: Vec<Element<'a>>,
    /// The text between children, comments and references.
    pieces: Vec<Token<'a>>,
}

pub(super) fn recognises(source: &Source) -> bool {
    source.text.trim_start_matches(is_blank).starts_with('<')
}

fn malformed(source: &Source, span: &Span, fault: impl std::fmt::Display) -> Error {
    let fault: String = fault.to_string().chars().take(200).collect();
    let remedy = "mend the markup here, or save the file again; in text, write &lt; and &amp;";
    source.error("syntax", span, format!("malformed XML: {fault}"), remedy)
}

/// The root element.
pub(super) fn parse(source: &Source) -> Result<Element<'_>> {
    let text = source.text.trim_start_matches(is_blank);
    let at = |position: u64| source.text.len() - text.len() + position as usize;
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let (mut open, mut root, mut items) = (Vec::<Element<'_>>::new(), None, 0);
    loop {
        let start = at(reader.buffer_position());
        let event = reader.read_event().map_err(|fault| {
            let start = at(reader.error_position());
            malformed(source, &(start..start + 1), fault)
        })?;
        let span = start..at(reader.buffer_position());
        let raw = source.text.get(span.clone()).unwrap_or("");
        let piece: Cow<'_, str> = match event {
            Event::Start(_) if root.is_some() => {
                return Err(malformed(source, &span, "there is a second root element"));
            }
            Event::Start(_) if open.len() == limits::NESTING => {
                return Err(source.locate(limits::too_deep(), &span));
            }
            Event::Start(tag) => {
                open.push(Element::new(source, &tag, &span, &mut items)?);
                continue;
            }
            Event::End(_) => {
                match (open.pop(), open.last_mut()) {
                    (Some(element), Some(parent)) => parent.children.push(element),
                    (element, _) => root = element,
                }
                continue;
            }
            Event::Text(_) => raw.into(),
            Event::CData(data) => String::from_utf8_lossy(&data).into_owned().into(),
            Event::GeneralRef(_) => {
                unescape(raw).map_err(|fault| malformed(source, &span, fault))?
            }
            Event::Eof => break,
            _ => continue,
        };
        if let Some(element) = open.last_mut()
            && !(element.pieces.is_empty() && piece.chars().all(is_blank))
        {
            count(source, &span, &mut items)?;
            element.pieces.push(Token::new(piece, span));
        }
    }
    if let Some(Element { tag, .. }) = open.last() {
        let cause = format!("the file ends before the element {} does", tag.quoted());
        let remedy = "the file may have been cut short: save or copy it again";
        return Err(source.error("syntax", &tag.span, cause, remedy));
    }
    root.ok_or_else(|| malformed(source, &(0..1), "there is no element"))
}

fn count(source: &Source, span: &Span, items: &mut usize) -> Result<()> {
    *items += 1;
    if *items > limits::XML_ITEMS {
        let error = limits::exceeded(
            "the XML has more elements, attributes and texts",
            limits::XML_ITEMS,
        );
        return Err(source.locate(error, span));
    }
    Ok(())
}

impl<'a> Element<'a> {
    fn new(source: &Source, tag: &BytesStart<'_>, span: &Span, items: &mut usize) -> Result<Self> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        count(source, span, items)?;
        let mut attributes = Vec::new();
        // The check for repeated attributes takes quadratic time.
        for attribute in tag.attributes().with_checks(false) {
            count(source, span, items)?;
            let attribute = attribute.map_err(|fault| malformed(source, span, fault))?;
            let raw = text(&attribute.value);
            let value = unescape(&raw).map_err(|fault| malformed(source, span, fault))?;
            let value = Token::new(value.into_owned(), span.clone());
            attributes.push((text(attribute.key.local_name().as_ref()), value));
        }
        Ok(Self {
            tag: Token::new(text(tag.local_name().as_ref()), span.clone()),
            attributes,
            children: Vec::new(),
            pieces: Vec::new(),
        })
    }

    pub fn attribute(&self, key: &str) -> Option<&Token<'a>> {
        let found = self
            .attributes
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(key));
        found.map(|(_, value)| value)
    }

    /// The children with this tag, in any letter case.
    pub fn all<'s>(&'s self, tag: &'s str) -> impl Iterator<Item = &'s Self> {
        self.children.iter().filter(move |child| child.tag.is(tag))
    }

    pub fn optional(&self, source: &Source, tag: &str) -> Result<Option<&Self>> {
        let mut found = self.children.iter().filter(|child| child.tag.is(tag));
        let first = found.next();
        found.next().map_or(Ok(first), |second| {
            let cause = format!("{} has a second {tag} element", self.tag.quoted());
            Err(source.error("repeated-name", &second.tag.span, cause, "keep only one"))
        })
    }

    pub fn one(&self, source: &Source, tag: &str) -> Result<&Self> {
        self.optional(source, tag)?
            .ok_or_else(|| self.lacks(source, &format!("{tag} element")))
    }

    pub fn lacks(&self, source: &Source, what: &str) -> Error {
        let cause = format!("this {} has no {what}", self.tag.quoted());
        source.error("syntax", &self.tag.span, cause, format!("add the {what}"))
    }

    /// All the text, trimmed.
    pub fn text(&self) -> Token<'a> {
        let (Some(first), Some(last)) = (self.pieces.first(), self.pieces.last()) else {
            return Token::new("", self.tag.span.clone());
        };
        let joined: String = self.pieces.iter().map(|piece| &*piece.text).collect();
        let indent = first.text.len() - first.text.trim_ascii_start().len();
        Token::new(
            joined.trim_ascii().to_owned(),
            first.span.start + indent..last.span.end,
        )
    }

    /// The words of the text, which blanks and comments part.
    pub fn words(&self) -> impl Iterator<Item = Token<'_>> {
        self.pieces.iter().flat_map(|piece| piece.split(is_blank))
    }

    /// Those that commas part too.
    pub fn entries(&self) -> impl Iterator<Item = Token<'_>> {
        (self.pieces.iter()).flat_map(|piece| piece.split(|c| c == ',' || is_blank(c)))
    }

    pub fn numbers(&self, source: &Source) -> Result<Numbers> {
        let mut numbers = Numbers::new(self.tag.span.clone());
        (self.entries()).try_for_each(|word| numbers.push(source, &word))?;
        Ok(numbers)
    }
}
