//! What the user settles where a file leaves it open.

use super::{DateOrder, Decimal};
use crate::spelling::{list, optional, quoted, table};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Options {
    pub date_order: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    /// A name for each field, in place of the header.
    pub columns: Vec<String>,
    /// The columns that date a row.
    pub time: Vec<String>,
    pub channel_column: Option<String>,
    pub value_column: Option<String>,
    pub sheet: Option<String>,
    /// The array of a mixed-array file that `columns` describes.
    pub array: Option<u32>,
    /// Columns, each with the codes or marks in it that reject a value. Its others do not.
    pub flags: Vec<(String, Vec<String>)>,
    /// Whether the source's clock holds against a column of offsets, or of times in UTC.
    pub own_clock: bool,
}

impl Options {
    /// Every option, for the store's record of how a source's files were read.
    ///
    /// This text is a stored format, and follows no renaming in the code: if it changed, every store
    /// would seem to have been read under other options. For the same reason, a new setting joins
    /// it only where that setting is in use.
    pub(super) fn signature(&self) -> String {
        let Self {
            date_order,
            decimal,
            columns,
            time,
            channel_column,
            value_column,
            sheet,
            array,
            flags,
            own_clock,
        } = self;
        let order = date_order.map(|order| match order {
            DateOrder::Dmy => "Dmy",
            DateOrder::Mdy => "Mdy",
            DateOrder::Ymd => "Ymd",
        });
        let decimal = decimal.map(|decimal| match decimal {
            Decimal::Point => "Point",
            Decimal::Comma => "Comma",
        });
        let names = |names: &[String]| list(names, |name| quoted(name));
        let mut fields = vec![
            ("date_order", optional(order)),
            ("decimal", optional(decimal)),
            ("columns", names(columns)),
            ("time", names(time)),
            ("channel_column", optional(channel_column.as_deref().map(quoted))),
            ("value_column", optional(value_column.as_deref().map(quoted))),
            ("sheet", optional(sheet.as_deref().map(quoted))),
            ("array", optional(*array)),
        ];
        if !flags.is_empty() {
            fields.push(("flags", list(flags, |(name, codes)| quoted(name) + &names(codes))));
        }
        fields.extend(own_clock.then(|| ("own_clock", true.to_string())));
        table("Options", &fields)
    }
}

/// The expected texts are those that release 0.1.0 hashes.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_keep_their_stored_spelling() {
        assert_eq!(
            Options::default().signature(),
            "Options { date_order: None, decimal: None, columns: [], time: [], \
             channel_column: None, value_column: None, sheet: None, array: None }"
        );
        let options = Options {
            date_order: Some(DateOrder::Mdy),
            decimal: Some(Decimal::Comma),
            columns: vec!["date".into(), "marée \"brute\"".into()],
            time: vec!["date".into()],
            channel_column: Some("voie".into()),
            value_column: Some("valeur".into()),
            sheet: Some("l'été".into()),
            array: Some(101),
            flags: Vec::new(),
            own_clock: false,
        };
        let expected = concat!(
            r#"Options { date_order: Some(Mdy), decimal: Some(Comma), "#,
            r#"columns: ["date", "marée \"brute\""], time: ["date"], "#,
            r#"channel_column: Some("voie"), value_column: Some("valeur"), "#,
            r#"sheet: Some("l'été"), array: Some(101) }"#,
        );
        assert_eq!(options.signature(), expected);
    }
}
