package gc

import (
	"iter"
	"slices"
	"unsafe"
)

// SymbolMap is a hash table whose keys are symbols, which it holds weakly. It goes by the
// hash that a symbol carries, so a collection that moves symbols does not reorder it.
//
// A large one is a tree of shards, each with open addressing, so that neither
// growing nor a step of sweeping takes long.
type SymbolMap[V comparable] struct {
	root  shard[V]
	rest  []shard[V]
	count int
	// load is how many eighths of a shard are filled before it grows.
	load int
}

// SymbolEntry is one key of a SymbolMap, and its value.
type SymbolEntry[V comparable] struct {
	Value V
	Name  Value // 0 in an empty slot
}

type shard[V comparable] struct {
	slots []SymbolEntry[V] // nil once it has been split
	count int
	// slack is how many more entries it takes, after it was refused the memory to grow.
	slack int
	// children numbers the first of the shards that it was split into.
	children int
}

const (
	// A shard does not shrink below minShardSlots, and is split in place of growing past maxShardSlots.
	minShardSlots = 128
	maxShardSlots = 16 << 10
	// Each level of the tree takes shardBits more from the top of the hash.
	shardBits = 2
)

// NewSymbolMap returns an empty map of size slots, a power of two, which is charged to h.
// It grows when load eighths of them are filled, or later near the memory limit.
func NewSymbolMap[V comparable](h *Heap, size, load int) SymbolMap[V] {
	m := SymbolMap[V]{load: load}
	h.Charge(m.bytes(size))
	m.root.slots = make([]SymbolEntry[V], size)
	return m
}

func (m *SymbolMap[V]) bytes(slots int) int { return slots * int(unsafe.Sizeof(SymbolEntry[V]{})) }

// Shards counts the parts that Shard and SweepShard take. It is 0 for the zero map.
func (m *SymbolMap[V]) Shards() int { return min(m.load, 1) + len(m.rest) }

func (m *SymbolMap[V]) shard(i int) *shard[V] {
	if i == 0 {
		return &m.root
	}
	return &m.rest[i-1]
}

// Shard returns the slots of a part, empty ones too.
func (m *SymbolMap[V]) Shard(i int) []SymbolEntry[V] { return m.shard(i).slots }

// shardFor also returns the shift that picks among the children that the shard would have.
func (m *SymbolMap[V]) shardFor(hash uint64) (s *shard[V], shift uint) {
	for s, shift = &m.root, 64-shardBits; s.children != 0; shift -= shardBits {
		s = m.shard(s.children + int(hash>>shift%(1<<shardBits)))
	}
	return s, shift
}

// slot returns the entry of a name, or the empty one where it would go.
func (s *shard[V]) slot(name Value) *SymbolEntry[V] {
	mask := uint64(len(s.slots) - 1)
	i := name.SymbolHash() & mask
	for s.slots[i].Name != 0 && s.slots[i].Name != name {
		i = (i + 1) & mask
	}
	return &s.slots[i]
}

func (s *shard[V]) add(entry SymbolEntry[V]) {
	*s.slot(entry.Name) = entry
	s.count++
}

// Get returns the entry of a name, or the zero entry.
func (m *SymbolMap[V]) Get(name Value) SymbolEntry[V] {
	s, _ := m.shardFor(name.SymbolHash())
	return *s.slot(name)
}

// Put adds an entry, or replaces the one of the same name, which cannot fail.
func (m *SymbolMap[V]) Put(h *Heap, entry SymbolEntry[V]) {
	s, shift := m.shardFor(entry.Name.SymbolHash())
	slot := s.slot(entry.Name)
	switch size := len(s.slots); {
	case slot.Name != 0:
		*slot = entry
	case 8*s.count >= m.load*size && (h.CanCharge(m.bytes(size)) || 16*(s.count-s.slack) >= (m.load+8)*size):
		s.slack = size / 16 // so that a machine which is left full still takes a few new names
		h.Charge(m.bytes(size))
		if m.grow(s, shift); size >= maxShardSlots/2 {
			h.setDue() // many shards fill at about the same time, so the client must look at the clock between two
		}
		m.Put(h, entry)
	default:
		*slot = entry
		s.count++
		m.count++
	}
}

// grow doubles the slots that a shard's entries have.
func (m *SymbolMap[V]) grow(s *shard[V], shift uint) {
	old := s.slots
	if len(old) < maxShardSlots {
		s.rebuild(2 * len(old))
		return
	}
	first := m.Shards()
	*s = shard[V]{children: first}
	for range 1 << shardBits {
		m.rest = append(m.rest, shard[V]{slots: make([]SymbolEntry[V], 2*len(old)>>shardBits)})
	}
	for _, entry := range old {
		if entry.Name != 0 {
			m.shard(first + int(entry.Name.SymbolHash()>>shift%(1<<shardBits))).add(entry)
		}
	}
}

func (s *shard[V]) rebuild(size int) {
	old := s.slots
	s.slots, s.count, s.slack = make([]SymbolEntry[V], size), 0, 0
	for _, entry := range old {
		if entry.Name != 0 {
			s.add(entry)
		}
	}
}

// Remove takes a name out, if it is there. It cannot fail.
func (m *SymbolMap[V]) Remove(name Value) {
	s, _ := m.shardFor(name.SymbolHash())
	mask := uint64(len(s.slots) - 1)
	// The entries after it are placed again, so that no search stops short at the gap.
	for i := name.SymbolHash() & mask; s.slots[i].Name != 0; i = (i + 1) & mask {
		entry := s.slots[i]
		if s.slots[i] = (SymbolEntry[V]{}); entry.Name == name {
			s.count--
			m.count--
		} else {
			*s.slot(entry.Name) = entry
		}
	}
}

// Entries yields them in no set order.
func (m *SymbolMap[V]) Entries() iter.Seq[SymbolEntry[V]] {
	return func(yield func(SymbolEntry[V]) bool) {
		for i := range m.Shards() {
			for _, entry := range m.Shard(i) {
				if entry.Name != 0 && !yield(entry) {
					return
				}
			}
		}
	}
}

// SweepShard drops a part's entries whose names are dead, or whose values alive, if it is set, rejects.
// Parts are swept in order, and there may be fewer after the last.
func (m *SymbolMap[V]) SweepShard(t *Tracer, i int, alive func(V) bool) {
	s := m.shard(i)
	before := s.count
	t.Work(len(s.slots) + 4*s.count)
	for j := range s.slots {
		if entry := &s.slots[j]; entry.Name != 0 && (!t.Survives(&entry.Name) || alive != nil && !alive(entry.Value)) {
			*entry = SymbolEntry[V]{}
			s.count--
			m.count--
		}
	}
	if s.count < before {
		size := len(s.slots)
		for size > minShardSlots && size > 8*s.count {
			size /= 2
		}
		t.heap.Refund(m.bytes(len(s.slots) - size))
		s.rebuild(size)
	}
	if i > 0 && i == len(m.rest) && m.count < maxShardSlots/4 && t.IsCollection() {
		m.join(t.heap)
	}
}

// join makes one shard of a tree that has few entries left.
func (m *SymbolMap[V]) join(h *Heap) {
	size := minShardSlots
	for size < 4*m.count {
		size *= 2
	}
	joined := SymbolMap[V]{root: shard[V]{slots: make([]SymbolEntry[V], size)}, count: m.count, load: m.load}
	for entry := range m.Entries() {
		joined.root.add(entry)
	}
	m.Free(h)
	*m = joined
	h.ChargeAnyway(m.bytes(size))
}

// Free refunds the map's memory, and leaves the zero map.
func (m *SymbolMap[V]) Free(h *Heap) {
	for i := range m.Shards() {
		h.Refund(m.bytes(len(m.Shard(i))))
	}
	*m = SymbolMap[V]{}
}

// Clone returns a copy, for a copy of the heap.
func (m *SymbolMap[V]) Clone() SymbolMap[V] {
	clone := *m
	clone.rest = slices.Clone(m.rest)
	for i := range clone.Shards() {
		clone.shard(i).slots = slices.Clone(m.Shard(i))
	}
	return clone
}
