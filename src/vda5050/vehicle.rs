//! Who a vehicle is to the protocol.

use crate::error::{ProtocolError, quote};

/// A version of VDA 5050.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Version {
    /// 2.0.0, as corrected on its release branch.
    V2_0,
    /// 2.1.0.
    V2_1,
    /// 3.0.0.
    V3_0,
}

/// One vehicle's names and dialect.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vehicle {
    /// As in its topics.
    pub manufacturer: String,
    /// Likewise.
    pub serial_number: String,
    /// The one that it speaks.
    pub version: Version,
    /// The first level of its topics. The default is `uagv`, or `vda5050` in 3.0.
    pub interface: String,
    /// For vehicles built to the first release of 2.0. Messages then also have `allowedDeviationXy`,
    /// `instantActions` and `actionName`. The first node of an update lacks its actions, which such
    /// vehicles would do again. Default off.
    pub has_older_spellings: bool,
}

impl Version {
    /// As the header of a message has it.
    pub fn number(self) -> &'static str {
        match self {
            Version::V2_0 => "2.0.0",
            Version::V2_1 => "2.1.0",
            Version::V3_0 => "3.0.0",
        }
    }

    pub(super) fn major(self) -> &'static str {
        &self.number()[..1]
    }

    /// One of two spellings.
    pub(super) fn says(self, in_2: &'static str, in_3: &'static str) -> &'static str {
        if self == Version::V3_0 { in_3 } else { in_2 }
    }
}

impl Vehicle {
    /// One that follows the schemas of its version.
    pub fn new(
        manufacturer: impl Into<String>,
        serial_number: impl Into<String>,
        version: Version,
    ) -> Vehicle {
        Vehicle {
            manufacturer: manufacturer.into(),
            serial_number: serial_number.into(),
            version,
            interface: version.says("uagv", "vda5050").to_owned(),
            has_older_spellings: false,
        }
    }

    /// All levels of its topics but the last.
    pub(super) fn prefix(&self) -> String {
        let Vehicle { manufacturer, serial_number, version, interface, .. } = self;
        format!("{interface}/v{}/{manufacturer}/{serial_number}", version.major())
    }

    pub(super) fn check(&self) -> Result<(), ProtocolError> {
        let is_reserved = |letter: char| "/+#$".contains(letter) || letter.is_control();
        let levels = [
            ("interface", &self.interface),
            ("manufacturer", &self.manufacturer),
            ("serial number", &self.serial_number),
        ];
        let bad =
            levels.into_iter().find(|(_, level)| level.is_empty() || level.contains(is_reserved));
        bad.map_or(Ok(()), |(field, level)| {
            Err(ProtocolError::BadTopicLevel { field, found: quote(level) })
        })
    }
}
