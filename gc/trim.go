package gc

// Giving memory back takes the system time in proportion, so it is done in pieces, between which the client may interrupt.

// trimBytes is the size of a piece.
const trimBytes = 8 << 20

// trim releases spare runs until at most keep bytes of them are left. It reports false if it was interrupted.
func (h *Heap) trim(keep int) bool {
	p, released := h.pages, 0
	if p.spareBytes <= keep {
		return true
	}
	for s, list := range p.spare {
		for i := len(list) - 1; i >= 0 && p.spareBytes > keep; i-- {
			if released >= trimBytes {
				if released = 0; h.interrupted() {
					return false
				}
			}
			if !h.discard(list[i], 0) {
				return false
			}
			p.release(p.takeSpare(s))
			released += s.bytes
		}
	}
	return true
}

// discard frees the pages of a long run, past its first keep bytes and all but a piece, so that
// unmapping them is quick. It reports false if it was interrupted. Freed pages take next to no time again.
func (h *Heap) discard(run []Value, keep int) bool {
	const piece = trimBytes / WordBytes
	if _, mapped := h.pages.mapped[&run[0]]; !mapped {
		return true
	}
	for from := keep / WordBytes; from+piece < len(run); from += piece {
		if discardWords(run[from:][:piece]); h.interrupted() {
			return false
		}
	}
	return true
}
