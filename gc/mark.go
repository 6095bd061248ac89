package gc

// maxMarkStack bounds the mark stack. An object that finds it full is marked all
// the same, and its block is scanned again later.
const maxMarkStack = 32 << 10

// largeWork is what a look at a large object's mark counts for, in words.
const largeWork = 16

// markState is the work that the mark phase has left, beside fullCollection.grey.
type markState struct {
	stack  []Value
	rescan []*block
}

// clearSomeMarks reports whether there were any left.
func (h *Heap) clearSomeMarks() bool {
	switch s, f := &h.old, &h.full; {
	case f.cursor < len(s.blocks):
		b := s.blocks[f.cursor]
		clear(b.bitmap())
		b.rescan = false
		f.cursor++
		h.stats.Scanned += len(b.bitmap())
	case f.largeCursor < len(s.large):
		s.large[f.largeCursor][0] = False
		f.largeCursor++
		h.stats.Scanned += largeWork
	default:
		return false
	}
	return true
}

// markAll reports false if it was interrupted. The roots that are in no table are traced anew each time.
func (h *Heap) markAll() bool {
	f, t := &h.full, h.startTrace(markMode)
	for _, slot := range f.stored {
		t.Visit(word(slot))
	}
	f.stored = nil
	if h.client.TraceRoots(t); !h.inSlices(h.markSome) {
		return false
	}
	f.stack = nil
	return true
}

// markSome does a little of the work that is left, and reports whether there was any.
func (h *Heap) markSome() bool {
	f := &h.full
	switch last := len(f.rescan) - 1; {
	case len(f.stack) > 0:
		h.popMarks()
	case len(f.grey) > 0:
		h.scanChunk(&f.grey, func(slot *Value) { h.mark(*slot) }, h.traceAnchor)
	case last >= 0:
		b := f.rescan[last]
		b.rescan, f.rescan = false, f.rescan[:last]
		for r := range b.objects {
			f.grey = append(f.grey, r)
		}
	default:
		return h.traceSomeTables(&h.tracer)
	}
	return true
}

func (h *Heap) traceAnchor(kind Kind, name Value) { h.client.TraceAnchor(&h.tracer, kind, name) }

// popMarks scans about a chunk's worth of the objects on the mark stack.
func (h *Heap) popMarks() {
	f, words := &h.full, 0
	for len(f.stack) > 0 && words < chunkBytes/WordBytes {
		last := len(f.stack) - 1
		v := f.stack[last]
		f.stack = f.stack[:last]
		if !v.IsPair() {
			fields := v.Fields()
			if kind := headerKind(*word(v.address())); kind >= firstAnchor {
				h.traceAnchor(kind, fields[0])
			}
			for _, field := range fields {
				if field.IsPointer() {
					h.mark(field)
				}
			}
			words += 1 + len(fields)
			continue
		}
		// The car goes on top, which keeps the stack short for a list of structures.
		if cdr := v.Cdr(); cdr.IsPointer() {
			h.mark(cdr)
		}
		if car := v.Car(); car.IsPointer() {
			h.mark(car)
		}
		words += 2
	}
	h.stats.Scanned += words
}

// mark sets the bits of an old object, and leaves its fields to be scanned.
func (h *Heap) mark(v Value) {
	f, address, words, raw := &h.full, v.address(), uintptr(2), false
	if !v.IsPair() {
		first := *word(address)
		words, raw = headerBytes(first)/WordBytes, headerKind(first) >= firstRaw
		if words >= largeBytes/WordBytes && !h.old.unaligned.holds(address) {
			if mark := largeMark(address); *mark != True {
				*mark = True
				f.grey = append(f.grey, region{address, address + words*WordBytes})
			}
			return
		}
	}
	base := address &^ (blockBytes - 1)
	if u := &h.old.unaligned; u.last.contains(address) { // baseOf's common cases, without the call
		base = u.last.start
	} else if u.filter.mayHold(address) {
		base = h.old.baseOf(address)
	}
	switch bitmap, bit := bitOf(base, address); {
	case *bitmap>>bit&1 != 0:
		return
	case bit+words < 64:
		*bitmap |= (1<<(words&63) - 1) << bit
	default:
		flipBits(base, region{address, address + words*WordBytes})
	}
	switch {
	case raw:
	case len(f.stack) < maxMarkStack:
		f.stack = append(f.stack, v)
	default:
		if b := h.old.blocks[*word(base)]; !b.rescan {
			b.rescan, f.rescan = true, append(f.rescan, b)
		}
	}
}

func (h *Heap) isMarked(v Value) bool {
	address := v.address()
	if h.old.isLarge(v) {
		return *largeMark(address) == True
	}
	bitmap, bit := bitOf(h.old.baseOf(address), address)
	return *bitmap>>bit&1 != 0
}

// sweepSome frees a dead large object, or counts what is alive in a block and frees it if
// that is nothing. It reports whether there was any left.
func (h *Heap) sweepSome() bool {
	switch s, f := &h.old, &h.full; {
	case f.largeCursor < len(s.large):
		if h.stats.Scanned += largeWork; s.large[f.largeCursor][0] == True {
			f.largeCursor++
		} else {
			h.freeLarge(f.largeCursor)
		}
	case f.cursor < len(s.blocks):
		b := s.blocks[f.cursor]
		f.cursor++
		h.stats.Scanned += len(b.bitmap()) + 8*len(b.identities)
		h.sweepIdentities(b.identities)
		marked := b.countBits()
		s.used += marked - b.used
		if b.used = marked; marked == 0 {
			h.freeBlock(b)
		}
	default:
		return false
	}
	return true
}
