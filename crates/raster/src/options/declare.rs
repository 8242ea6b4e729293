//! The two macros that turn the declarations of options into code.

/// Makes `Options` and `PrinterSettings`, their defaults, and the table of `OptionSpec`s.
macro_rules! options {
    (
        job {$(
            $(#[doc = $job_help:literal])+
            $job_name:literal => $job_field:ident: $job_type:ty = $job_default:expr, $job_kind:expr;
        )+}
        printer {$(
            $(#[doc = $help:literal])+
            $name:literal => $field:ident: $type:ty = $default:expr, $kind:expr;
        )+}
    ) => {
        /// How to print a job, and the settings of the printer that it is for.
        #[derive(Clone, Debug, PartialEq)]
        pub struct Options {
            $($(#[doc = $job_help])+ pub(crate) $job_field: $job_type,)+
            pub(crate) printer: PrinterSettings,
            pub(crate) facts: JobFacts,
        }

        /// How a printer is wired and what its menu says. No command of a job changes these.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct PrinterSettings {
            $($(#[doc = $help])+ pub $field: $type,)+
        }

        impl Default for Options {
            fn default() -> Self {
                Self {
                    $($job_field: $job_default,)+
                    printer: PrinterSettings { $($field: $default,)+ },
                    facts: JobFacts::default(),
                }
            }
        }

        static SPECS: &[OptionSpec] = &[
            $(OptionSpec::new($job_name, $job_kind, OptionScope::Job, concat!($($job_help),+)),)+
            $(OptionSpec::new($name, $kind, OptionScope::Printer, concat!($($help),+)),)+
        ];

        static NAMES_AND_KEYWORDS: &[(&str, &[&str])] = &[
            $(($job_name, $job_kind.keywords()),)+
            $(($name, $kind.keywords()),)+
        ];

        impl Options {
            /// The value in effect for the option with this name, whether given or the default.
            ///
            /// There is none for a text or a secret, for what is left to the model, and for an
            /// unknown name.
            pub fn value(&self, name: &str) -> Option<OptionValue> {
                match name {
                    $($job_name => self.$job_field.value(),)+
                    $($name => self.printer.$field.value(),)+
                    _ => None,
                }
            }

            fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
                match name {
                    $($job_name => self.$job_field = Field::parse(text, $job_kind)?,)+
                    $($name => self.printer.$field = Field::parse(text, $kind)?,)+
                    _ => return Err(no_such_option(name)),
                }
                Ok(())
            }
        }
    };
}

/// Makes an enum for each option whose values are keywords.
///
/// Spellings after a `|` are accepted but not offered. `numbered from N` marks an IPP enum, whose
/// keywords stand for the numbers from N on.
macro_rules! keywords {
    ($(
        $(#[$doc:meta])*
        $enum:ident $(, numbered from $first:literal)? {
            $($variant:ident = $word:literal $(| $alias:literal)*),+
        }
    )+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $enum { $($variant),+ }

        impl $enum {
            const KIND: OptionKind = OptionKind::Keyword(&[$($word),+]) $(.numbered_from($first))?;
        }

        impl Field for $enum {
            fn parse(text: &str, kind: OptionKind) -> Result<Self, String> {
                match field::keyword(text, kind).as_str() {
                    $($word $(| $alias)* => Ok(Self::$variant),)+
                    other => Err(field::no_such_keyword(other, kind)),
                }
            }

            fn value(&self) -> Option<OptionValue> {
                Self::KIND.choices().nth(*self as usize)
            }
        }
    )+};
}

pub(super) use {keywords, options};
