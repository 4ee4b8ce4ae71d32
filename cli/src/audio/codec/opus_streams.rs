//! Takes a packet of several Opus streams apart. The decoder's own code for that knows only the
//! surround layouts.

/// The flags of a packet that counts its frames. They share a byte with that count.
const HAS_LENGTHS: u8 = 0x80;
const HAS_PADDING: u8 = 0x40;
/// A length from here on has a second byte, which counts fours.
const LONG_LENGTH: usize = 252;

/// Takes the first stream off `packet`, and gives it as an ordinary packet. All but the last stream
/// state one length more than that does (RFC 6716, appendix B).
pub fn take_stream(packet: &mut &[u8]) -> Option<Vec<u8>> {
    let whole = *packet;
    let (mut body_bytes, mut frames_of_last_length) = (0, 1);
    match packet.split_off_first()? & 3 {
        0 => {}
        1 => frames_of_last_length = 2,
        2 => body_bytes = length(packet)?,
        _ => {
            let flags = *packet.split_off_first()?;
            let frames = usize::from(flags & !(HAS_LENGTHS | HAS_PADDING));
            let mut has_padding = flags & HAS_PADDING != 0;
            while has_padding {
                let bytes = *packet.split_off_first()?;
                has_padding = bytes == u8::MAX;
                body_bytes += usize::from(bytes) - usize::from(has_padding);
            }
            if flags & HAS_LENGTHS == 0 {
                frames_of_last_length = frames;
            } else {
                body_bytes += (1..frames).map(|_| length(packet)).sum::<Option<usize>>()?;
            }
        }
    }
    let header = &whole[..whole.len() - packet.len()];
    body_bytes += frames_of_last_length * length(packet)?;
    Some([header, packet.split_off(..body_bytes)?].concat())
}

fn length(packet: &mut &[u8]) -> Option<usize> {
    Some(match usize::from(*packet.split_off_first()?) {
        short @ ..LONG_LENGTH => short,
        first => first + 4 * usize::from(*packet.split_off_first()?),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_packet_loses_its_last_length_and_one_that_is_cut_short_is_refused() {
        let kinds: [(&[u8], &[u8], usize); 6] = [
            (&[0], &[3], 3),
            (&[0], &[253, 2], 261),
            (&[1], &[3], 6),
            (&[2, 4], &[3], 7),
            (&[3, HAS_PADDING | 3, 255, 1], &[2], 261),
            (&[3, HAS_LENGTHS | 3, 1, 252, 0], &[5], 258),
        ];
        for (header, last_length, body_bytes) in kinds {
            let body = &vec![7; body_bytes][..];
            let whole = [header, last_length, body, &[9]].concat();
            let mut packet = &whole[..];
            assert_eq!(take_stream(&mut packet), Some([header, body].concat()));
            assert_eq!(packet, [9]);
            assert!((0..whole.len() - 1).all(|end| take_stream(&mut &whole[..end]).is_none()));
        }
    }
}
