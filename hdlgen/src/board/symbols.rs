//! The bytes that delimit frames, and those that set the rate. The link's generator reads this file too.

/// Stands before and after each frame, and nowhere else.
pub const FLAG: u8 = 0x7e;
/// The next byte has [`FLIP`] inverted. Twice in a row, it only passes time.
pub const ESCAPE: u8 = 0x7d;
/// See [`ESCAPE`].
pub const FLIP: u8 = 0x20;
/// The kind of the request that changes the line's rate.
pub const RATE: u8 = 8;
/// The fewest cycles in a bit that the link accepts. With fewer, it would sample far off the middle.
pub const FEWEST_CYCLES_A_BIT: u8 = 6;
