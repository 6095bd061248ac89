package gc

import (
	"cmp"
	"fmt"
	"slices"
)

// inspectAll passes every root, weak ones too, and every field of an object to
// inspect, if it holds an address. Anchor is as for eachPointer. The allocators must be closed.
func (h *Heap) inspectAll(inspect func(*Value), anchor func(Kind, Value)) {
	h.client.TraceRoots(h.startInspection(inspect))
	for h.startTables(); h.inspectSomeTables(inspect); {
	}
	h.eachRegion(func(r region) { eachPointer(r, r.bytes(), inspect, anchor) })
}

func (h *Heap) eachRegion(visit func(region)) {
	visit(region{h.young, h.next})
	h.old.eachRegion(visit)
}

// Verify checks that each root and field holds a whole object of this heap, and
// that the generation invariant holds. It first completes a suspended collection.
// It is slow, and meant for tests.
func (h *Heap) Verify() (err error) {
	h.finishCollection()
	h.old.closeAllocators()
	objects, bytes := map[Value]bool{}, 0
	h.eachRegion(func(r region) {
		for bytes += r.bytes(); r.start < r.end; {
			v := objectAt(r.start)
			objects[v] = true
			r.start += uintptr(v.Size())
		}
	})
	h.inspectAll(func(slot *Value) {
		if !objects[*slot] && err == nil {
			err = fmt.Errorf("slot %#x holds %#x, which is no object", addressOf(slot), uint64(*slot))
		}
	}, h.traceAnchor)
	switch {
	case err != nil:
		return err
	case bytes != h.InUse():
		return fmt.Errorf("the objects take %d bytes, but %d are counted", bytes, h.InUse())
	case h.rememberedLost:
		return nil
	}
	return h.verifyGenerations()
}

func (h *Heap) verifyGenerations() (err error) {
	known := map[uintptr]bool{}
	for _, slot := range h.remembered {
		known[slot] = true
	}
	for _, r := range h.old.unscanned {
		eachPointer(r, r.bytes(), func(slot *Value) {
			if h.IsYoung(*slot) {
				known[addressOf(slot)] = true
			}
		}, nil)
	}
	h.old.eachRegion(func(r region) {
		eachPointer(r, r.bytes(), func(slot *Value) {
			if h.IsYoung(*slot) && !known[addressOf(slot)] {
				err = fmt.Errorf("old slot %#x holds a young object and is not remembered", addressOf(slot))
			}
		}, nil)
	})
	return err
}

// shift says how far a copy of a region lies from it.
type shift struct {
	region
	by Value
}

// CopyFrom fills a new heap with the objects of source, which has just had a
// full collection and is only read. The roots of h's client must be copies of
// source's roots; they are updated. Pins are not copied.
func (h *Heap) CopyFrom(source *Heap) {
	var shifts []shift
	h.collecting = true // source fitted in a budget of the same size
	for _, from := range source.old.blocks {
		shifts = append(shifts, h.copyBlock(from, source.old.unaligned.holds(from.base())))
	}
	for _, words := range source.old.large {
		r := largeRegion(words)
		to := h.placeLarge(uintptr(r.bytes()))
		copy(wordsAt(to, r.bytes()/WordBytes), words[1:])
		shifts = append(shifts, shift{r, Value(to - r.start)})
	}
	h.old.unscanned = nil
	h.old.reopen()

	h.external = source.external
	h.draw(goOverhead * h.external)
	h.symbols, h.handles, h.identities.last = source.symbols.Clone(), source.handles.clone(), source.identities.last
	slices.SortFunc(shifts, func(a, b shift) int { return cmp.Compare(a.start, b.start) })
	var last shift
	relocate := func(slot *Value) {
		if address := slot.address(); !last.contains(address) {
			i, _ := slices.BinarySearchFunc(shifts, address+1, func(s shift, end uintptr) int { return cmp.Compare(s.end, end) })
			last = shifts[i]
		}
		*slot += last.by
	}
	h.inspectAll(relocate, nil)
	copyIdentities := func(entries map[Value]uint64) {
		for v, id := range entries {
			relocate(&v)
			h.setIdentity(v, id)
		}
	}
	copyIdentities(source.identities.large)
	for _, from := range source.old.blocks {
		copyIdentities(from.identities)
	}
	h.stats.Live = h.old.objectBytes()
	h.planFullCollection()
	h.collecting = false
}

// copyBlock makes a starter of an unaligned block, with only the size that its objects need.
func (h *Heap) copyBlock(from *block, starter bool) shift {
	span, size := region{from.start(), from.start()}, from.size()
	for r := range from.objects {
		span.end = r.end
	}
	for starter && capacityOf(size-4096) >= span.bytes() {
		size -= 4096
	}
	to := h.newBlock(size, starter)
	by := to.start() - span.start
	copy(wordsAt(to.start(), span.bytes()/WordBytes), wordsAt(span.start, span.bytes()/WordBytes))
	for r := range from.objects {
		h.old.flip(to, region{r.start + by, r.end + by}, r.bytes())
	}
	return shift{span, Value(by)}
}
