package gc

// Sampler is shown some of the objects that are allocated. It must not use the heap.
type Sampler interface {
	// Sample is given an object that is not filled in yet, which stands for the
	// bytes allocated since the last. It returns the bytes to pass over before the next.
	Sample(object Value, bytes int) (skip int)
	// Collected lets the sampler ask t which of its objects survive.
	Collected(t *Tracer)
}

type sampling struct {
	sampler  Sampler
	last, at int // allocation counts
}

// SetSampler starts sampling with the next allocation, or with nil ends it.
func (h *Heap) SetSampler(sampler Sampler) {
	h.sampling = sampling{sampler, h.Allocated(), h.Allocated()}
	h.setLimit()
}

func (h *Heap) tellSampler(t *Tracer) {
	if sampler := h.sampling.sampler; sampler != nil {
		sampler.Collected(t)
	}
}

func (h *Heap) sample(address, bytes uintptr) {
	s := &h.sampling
	if s.sampler == nil {
		return
	}
	if now := h.Allocated(); now > s.at {
		// Only a large object's tag matters before a collection has put it right.
		object := Value(address) + tagPair
		if bytes >= largeBytes {
			object = Value(address) + tagObject
		}
		s.last, s.at = now, now+s.sampler.Sample(object, now-s.last)
	}
	h.setLimit()
}

// SampleSurvives is Survives for an object that Sample was given. Marking also puts its tag right.
func (t *Tracer) SampleSurvives(object *Value) bool {
	alive := t.Survives(object)
	if alive && t.mode == markMode {
		*object = objectAt(object.address())
	}
	return alive
}

// Place identifies an object until the next collection, whatever the tag on v.
func (v Value) Place() Slot { return Slot(v.address()) }

// HasFields reports whether v is an object or closure whose contents are values.
func (v Value) HasFields() bool { return v.Kind() != KindNone && v.Kind() < firstRaw }
