package gc

// collectYoung is a minor collection: Cheney's algorithm, over the holes that the survivors fill.
func (h *Heap) collectYoung() {
	s, t := &h.old, h.startTrace(promoteMode)
	h.client.TraceRoots(t)
	h.pins.traceYoung(t)
	for _, slot := range h.remembered {
		t.Visit(word(slot))
	}
	h.stats.Scanned += len(h.remembered)
	for r := s.takeUnscanned(); r.start != 0; r = s.takeUnscanned() {
		if t.HasYoung() {
			h.promoteFrom(r)
		}
		h.full.noteNew(r)
	}
	h.handles.sweepYoung(t)
	h.sweepYoungIdentities()
	h.tellSampler(t)
	h.remembered, h.rememberedLost = h.remembered[:0], false
	h.stats.Allocated += int(h.next - h.young)
	h.next = h.young
	h.setLimit()
}

// promoteFrom is eachPointer with promote, written out for speed.
func (h *Heap) promoteFrom(r region) {
	young, youngBytes, skipped := h.young, h.youngBytes, uintptr(0)
	for address := r.start; address < r.end; address += WordBytes {
		switch v := *word(address); {
		case v&1 == 0:
		case v&7 != tagImmediate:
			if uintptr(v)-young < youngBytes {
				*word(address) = h.promote(v)
			}
		case uint8(v) == byteHeader && headerKind(v) >= firstRaw:
			contents := headerBytes(v) - WordBytes
			address, skipped = address+contents, skipped+contents
		}
	}
	h.stats.Scanned += (r.bytes() - int(skipped)) / WordBytes
}

// promote copies a young object to the old space, once, and returns its new value.
func (h *Heap) promote(v Value) Value {
	first := *word(v.address())
	switch {
	case uint8(first) == byteMoved:
		return first >> 8
	case v.IsPair():
		return h.promoteList(v)
	}
	return h.move(v, headerBytes(first))
}

// move copies an object to a new place in the old space, and leaves its new value in its first word.
func (h *Heap) move(v Value, bytes uintptr) Value {
	from, a := v.address(), &h.old.narrow
	to := a.next
	if bytes < wideBytes {
		if to+bytes > a.limit {
			h.refill(a, bytes)
			to = a.next
		}
		a.next += bytes
		for offset := uintptr(0); offset < bytes; offset += WordBytes {
			*word(to + offset) = *word(from + offset)
		}
	} else {
		to = h.place(&h.old.wide, bytes)
		copy(wordsAt(to, int(bytes/WordBytes)), wordsAt(from, int(bytes/WordBytes)))
	}
	moved := Value(to) | v&7
	*word(from) = moved<<8 | byteMoved
	h.stats.Copied += int(bytes)
	return moved
}

// promoteList moves a pair and those that follow it, so that a list lies in order.
// Each cdr keeps its old value, for the scan to update.
func (h *Heap) promoteList(v Value) Value {
	a := &h.old.narrow
	if a.next+PairBytes > a.limit {
		h.refill(a, PairBytes)
	}
	start, limit := a.next, a.limit-PairBytes
	to, young, youngBytes := start, h.young, h.youngBytes
	for car := v.Car(); ; {
		cdr := v.Cdr()
		*word(v.address()) = makePair(to, car, cdr)<<8 | byteMoved
		if to += PairBytes; to > limit || !cdr.IsPair() || uintptr(cdr)-young >= youngBytes {
			break
		}
		if v, car = cdr, cdr.Car(); uint8(car) == byteMoved {
			break
		}
	}
	a.next = to
	h.stats.Copied += int(to - start)
	return Value(start) + tagPair
}
