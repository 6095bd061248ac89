package gc

// maxRemembered bounds the remembered set: a longer one makes a collection due.
const maxRemembered = 32 << 10

// SetCar stores v in a pair's first field.
func (h *Heap) SetCar(pair, v Value) { h.store(pair.CarSlot(), v) }

// SetCdr stores v in a pair's second field.
func (h *Heap) SetCdr(pair, v Value) { h.store(pair.CdrSlot(), v) }

// Set stores v in field i of an object, unchecked.
func (h *Heap) Set(object Value, i int, v Value) { h.store(object.FieldSlot(i), v) }

// Slot is the address of a field.
type Slot uintptr

// CarSlot returns the first field of a pair.
func (v Value) CarSlot() Slot { return Slot(v - tagPair) }

// CdrSlot returns the second field of a pair.
func (v Value) CdrSlot() Slot { return Slot(v - tagPair + WordBytes) }

// FieldSlot returns field i of an object.
func (v Value) FieldSlot(i int) Slot { return Slot(v) - tagObject + Slot(i+1)*WordBytes }

// QuickStore stores v and reports true, unless the store may need remembering.
func (h *Heap) QuickStore(slot Slot, v Value) bool {
	if h.isYoung(uintptr(v)) && !h.isYoung(uintptr(slot)) {
		return false
	}
	*word(uintptr(slot)) = v
	return true
}

// store is the write barrier.
func (h *Heap) store(slot Slot, v Value) {
	if h.suspended {
		h.noteStore(uintptr(slot))
	}
	if !h.QuickStore(slot, v) {
		h.remember(uintptr(slot), v)
	}
}

// noteStore tells a suspended collection of a slot that it may have passed already.
func (h *Heap) noteStore(slot uintptr) {
	if h.full.tracksStores() && !h.isYoung(slot) {
		h.full.stored = append(h.full.stored, slot)
	}
}

func (h *Heap) remember(slot uintptr, v Value) {
	// A slot that already holds a young object is already known.
	if v.IsPointer() && !h.IsYoung(*word(slot)) {
		h.Remember(Slot(slot))
	}
	*word(slot) = v
}

// Remember notes an old slot that is given a young object.
func (h *Heap) Remember(slot Slot) {
	h.remembered = append(h.remembered, uintptr(slot))
	if len(h.remembered) > maxRemembered {
		h.overflowRemembered()
	}
}

// NoteRemembered makes a collection due when a client's own list of changed
// roots, n long, has grown too much.
func (h *Heap) NoteRemembered(n int) {
	if n > maxRemembered {
		h.setDue()
	}
}

// overflowRemembered keeps one long builtin from growing the set without end.
func (h *Heap) overflowRemembered() {
	h.setDue()
	if len(h.remembered) > 4*maxRemembered {
		h.rememberedLost = true
		h.remembered = h.remembered[:0]
	}
}
