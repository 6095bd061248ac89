package gc

// Pin is a root that Go code holds across collections.
type Pin int

type pinTable struct {
	values []Value
	free   []Pin
	young  []Pin
}

// Pin keeps v alive until Unpin.
func (h *Heap) Pin(v Value) Pin {
	t := &h.pins
	p := Pin(len(t.values))
	if last := len(t.free) - 1; last >= 0 {
		p, t.free = t.free[last], t.free[:last]
		t.values[p] = v
	} else {
		if len(t.values) == cap(t.values) {
			h.NoteTablesChanged()
		}
		t.values = append(t.values, v)
	}
	if h.suspended {
		h.noteStore(addressOf(&t.values[p]))
	}
	if h.IsYoung(v) {
		t.young = append(t.young, p)
		h.NoteRemembered(len(t.young))
	}
	return p
}

// Pinned returns the value that p holds.
func (h *Heap) Pinned(p Pin) Value { return h.pins.values[p] }

// Unpin ends a pin.
func (h *Heap) Unpin(p Pin) {
	h.pins.values[p] = False
	h.pins.free = append(h.pins.free, p)
}

// Pins counts those that have not ended.
func (h *Heap) Pins() int { return len(h.pins.values) - len(h.pins.free) }

func (t *pinTable) traceYoung(tracer *Tracer) {
	for _, p := range t.young {
		tracer.Visit(&t.values[p])
	}
	t.young = t.young[:0]
}
