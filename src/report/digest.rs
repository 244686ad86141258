//! A hash that stored files can rely on.

/// The 64-bit FNV-1a hash of a list of strings. It is stored, so it must never change.
#[derive(Clone, Copy, Debug)]
pub struct Digest(u64);

impl Digest {
    pub fn new() -> Digest {
        Digest(0xcbf2_9ce4_8422_2325)
    }

    pub fn with(self, text: &str) -> Digest {
        // No string holds the byte 0xFF, so it marks where one ends.
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Digest(text.bytes().chain([0xff]).fold(self.0, step))
    }

    /// A number below `bound`. It takes the high bits, since the low ones are poorly mixed.
    pub fn below(self, bound: u32) -> u32 {
        let mixed = (self.0 ^ (self.0 >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((u128::from(mixed) * u128::from(bound)) >> 64) as u32
    }

    pub fn hex(self) -> String {
        format!("{:016x}", self.0)
    }
}
