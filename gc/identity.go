package gc

// identityBytes is charged for an entry of a Go map, with its spare room.
const identityBytes = 40

// identityTable numbers objects weakly. Each block has a map of its own beside
// these, so that a collection looks at a few entries at a time.
type identityTable struct {
	young, large map[Value]uint64
	last         uint64
}

// Identity returns a number for the object v that no collection changes and no
// other object has. Unless assign is set, an object that has none yet gives 0.
func (h *Heap) Identity(v Value, assign bool) uint64 {
	return h.identify(v, assign, 0) &^ (0xff << noteShift)
}

// noteShift places an object's note above its number.
const noteShift = 56

// SetNote attaches a small number to a new object. Programs cannot see it, and it lasts as long as the object.
func (h *Heap) SetNote(v Value, note uint8) { h.identify(v, true, note) }

// Note returns what SetNote attached to v, or 0.
func (h *Heap) Note(v Value) uint8 { return uint8(h.identify(v, false, 0) >> noteShift) }

func (h *Heap) identify(v Value, assign bool, note uint8) uint64 {
	id := (*h.identitiesOf(v))[v]
	if id == 0 && assign {
		h.Charge(identityBytes)
		h.identities.last++
		id = h.identities.last | uint64(note)<<noteShift
		h.setIdentity(v, id)
		h.NoteRemembered(2 * len(h.identities.young))
	}
	return id
}

func (h *Heap) identitiesOf(v Value) *map[Value]uint64 {
	switch {
	case h.IsYoung(v):
		return &h.identities.young
	case h.old.isLarge(v):
		return &h.identities.large
	}
	return &h.old.blockOf(v.address()).identities
}

func (h *Heap) setIdentity(v Value, id uint64) {
	entries := h.identitiesOf(v)
	if *entries == nil {
		*entries = map[Value]uint64{}
	}
	(*entries)[v] = id
}

// moveIdentities follows the moving of objects. One that was not moved is dead.
func (h *Heap) moveIdentities(entries map[Value]uint64) {
	for v, id := range entries {
		if moved, alive := forwarded(v); alive {
			h.setIdentity(moved, id)
		} else {
			h.Refund(identityBytes)
		}
	}
}

func (h *Heap) sweepYoungIdentities() {
	if h.identities.young != nil {
		h.moveIdentities(h.identities.young)
		h.identities.young = nil
	}
}

func (h *Heap) sweepIdentities(entries map[Value]uint64) {
	for v := range entries {
		if !h.isMarked(v) {
			delete(entries, v)
			h.Refund(identityBytes)
		}
	}
}
