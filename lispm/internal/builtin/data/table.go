package data

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/number"
)

// table is an object of KindHashTable.
//
// Its entries lie in a vector in the order of insertion, and are chained from an
// index of buckets. A place in that vector is used once: deletion leaves a hole,
// and resizing makes a new vector and leaves the old one alone, so a walk can
// always go on. No hash depends on an address, so collections change nothing.
type table struct{ gc.Value }

// custom is the kind of a table whose procedures only Scheme can call.
const custom equivalence = -1

// The places of entries.
const (
	nowhere    = 0
	firstPlace = 1
)

const (
	minCapacity     = 4
	maxCapacity     = 1 << 29 // so that a place and a hash fit in a fixnum
	bucketsPerEntry = 2
	bucketBytes     = 4
	entryBytes      = layout.EntryFields*gc.WordBytes + bucketsPerEntry*bucketBytes

	// longChain is more entries than share a bucket by chance. Only such chains
	// are paid for, because symbols fall differently in each process.
	longChain = 64
)

// HashTableEntries yields the keys and values of a hash table, in the order of
// insertion. The table must not change, and no collection happen, meanwhile.
func HashTableEntries(hashTable gc.Value) iter.Seq2[gc.Value, gc.Value] {
	t := table{hashTable}
	return func(yield func(key, value gc.Value) bool) {
		for place := firstPlace; place < t.end(); place += layout.EntryFields {
			if !isHole(t.entries(), place) && !yield(t.key(place), t.value(place)) {
				return
			}
		}
	}
}

func newTable(m *machine.Machine, kind equivalence, same, hash gc.Value) table {
	t := table{m.New(gc.KindHashTable, gc.Fixnum(int(kind)), gc.Fixnum(0), gc.Fixnum(firstPlace), gc.False, gc.False, same, hash)}
	t.resize(m, minCapacity)
	return t
}

func (t table) kind() equivalence        { return equivalence(t.Field(layout.TableKind).Int()) }
func (t table) count() int               { return t.Field(layout.TableCount).Int() }
func (t table) end() int                 { return t.Field(layout.TableEnd).Int() }
func (t table) entries() gc.Value        { return t.Field(layout.TableEntries) }
func (t table) capacity() int            { return t.entries().Len() / layout.EntryFields }
func (t table) key(place int) gc.Value   { return t.entries().Field(place + layout.EntryKey) }
func (t table) value(place int) gc.Value { return t.entries().Field(place + layout.EntryValue) }

func isHole(entries gc.Value, place int) bool {
	return entries.Field(place+layout.EntryLink) == gc.False
}

func makeLink(hash, next int) gc.Value { return gc.Fixnum(next<<hashBits | hash) }

func linkAt(entries gc.Value, place int) (hash, next int) {
	link := entries.Field(place + layout.EntryLink).Int()
	return link & (hashRange - 1), link >> hashBits
}

// bucket holds the first place in a chain.
type bucket []byte

func bucketFor(buckets gc.Value, hash int) bucket {
	return buckets.Bytes()[hash*bucketBytes&(buckets.Len()-1):]
}

func (b bucket) first() int         { return int(binary.LittleEndian.Uint32(b)) }
func (b bucket) setFirst(place int) { binary.LittleEndian.PutUint32(b, uint32(place)) }

// hashKey checks a key of a table that is not custom, and returns its hash and
// the quickest way to compare it.
func (t table) hashKey(m *machine.Machine, key gc.Value, willStore bool) (int, equivalence) {
	same := t.kind()
	if same <= byEqual {
		if key.IsSymbol() {
			return int(key.SymbolHash() & (hashRange - 1)), byEq
		}
		if !key.IsPointer() && !number.IsNaN(key) {
			return hashImmediate(key), byEq
		}
	}
	h := hasher{assign: willStore}
	return shorten(h.key(m, same, key)), same
}

// hashImmediate puts near integers in near buckets, which spares a large table most of its cache misses.
func hashImmediate(key gc.Value) int {
	return (shorten(uint64(key>>layout.HashNearBits)) + int(key>>2&0xff)) & (hashRange - 1)
}

// find returns the place of a key, or nowhere.
func (t table) find(m *machine.Machine, key gc.Value, hash int, same equivalence) int {
	entries := t.entries()
	for place, visited := bucketFor(t.Field(layout.TableBuckets), hash).first(), 1; place != nowhere; visited++ {
		storedHash, next := linkAt(entries, place)
		if stored := entries.Field(place + layout.EntryKey); storedHash == hash && (stored == key || same != byEq && same.holds(m, key, stored)) {
			return place
		}
		if place = next; visited%longChain == 0 {
			m.WorkItems(longChain)
		}
	}
	return nowhere
}

// insert adds a key that the table does not have.
func (t table) insert(m *machine.Machine, key, value gc.Value, hash int) {
	if t.end() == t.entries().Len() {
		t.grow(m)
	}
	entries, place, chain := t.entries(), t.end(), bucketFor(t.Field(layout.TableBuckets), hash)
	m.Set(entries, place+layout.EntryLink, makeLink(hash, chain.first()))
	m.Set(entries, place+layout.EntryKey, key)
	m.Set(entries, place+layout.EntryValue, value)
	chain.setFirst(place)
	m.Set(t.Value, layout.TableEnd, gc.Fixnum(place+layout.EntryFields))
	m.Set(t.Value, layout.TableCount, gc.Fixnum(t.count()+1))
}

// remove deletes the entry at a place that find has just paid to reach.
func (t table) remove(m *machine.Machine, place int) {
	entries := t.entries()
	hash, following := linkAt(entries, place)
	if chain := bucketFor(t.Field(layout.TableBuckets), hash); chain.first() == place {
		chain.setFirst(following)
	} else {
		for previous := chain.first(); ; {
			previousHash, next := linkAt(entries, previous)
			if next == place {
				m.Set(entries, previous+layout.EntryLink, makeLink(previousHash, following))
				break
			}
			previous = next
		}
	}
	for field := range layout.EntryFields {
		m.Set(entries, place+field, gc.False)
	}
	m.Set(t.Value, layout.TableCount, gc.Fixnum(t.count()-1))
	t.shrink(m)
}

// shrink gives back the memory of a mostly empty table, unless there is no room to move it.
func (t table) shrink(m *machine.Machine) {
	if t.count() < t.capacity()/8 {
		if capacity := capacityFor(t.count()); 4*capacity*entryBytes < m.Budget().Room() {
			t.resize(m, capacity)
		}
	}
}

// capacityFor leaves room for as many keys again.
func capacityFor(count int) int {
	capacity := minCapacity
	for capacity < 2*count {
		capacity *= 2
	}
	return capacity
}

// grow doubles a full table. A table that cannot double twice within the memory
// limit would be stuck at under half of it, so that one takes its last size at once:
// the capacity at which all that is held, growing in proportion, is three quarters of the limit.
func (t table) grow(m *machine.Machine) {
	capacity, budget, bytes := capacityFor(t.count()), m.Budget(), t.entries().Len()*gc.WordBytes+t.Field(layout.TableBuckets).Len()
	if bound := budget.Bound(); capacity > t.capacity() && bound > 0 && 32*bytes > bound {
		if scale := 0.75 * float64(bound) / float64(m.InUse()); scale < 4 {
			capacity = minCapacity + int(float64(t.count())*max(scale, 1.125))
		}
	}
	m.Replacing(bytes, func() { t.resize(m, capacity) })
}

// resize moves the entries to new storage with no holes. If it is stopped, the
// table is as it was.
func (t table) resize(m *machine.Machine, capacity int) {
	m.Reserve(capacity, entryBytes)
	if capacity > maxCapacity {
		m.Fail("the hash table is full; its number of keys is", gc.Fixnum(t.count()))
	}
	buckets := filledBytevector(m, bucketBytes<<(bits.Len(uint(capacity*bucketsPerEntry))-1), nowhere)
	entries := filledVector(m, firstPlace+capacity*layout.EntryFields, gc.False)
	end := firstPlace
	for place := range t.places(m) {
		hash, _ := linkAt(t.entries(), place)
		chain := bucketFor(buckets, hash)
		entries.Init(end+layout.EntryLink, makeLink(hash, chain.first()))
		entries.Init(end+layout.EntryKey, t.key(place))
		entries.Init(end+layout.EntryValue, t.value(place))
		chain.setFirst(end)
		end += layout.EntryFields
	}
	m.Set(t.Value, layout.TableEntries, entries)
	m.Set(t.Value, layout.TableBuckets, buckets)
	m.Set(t.Value, layout.TableEnd, gc.Fixnum(end))
}

// places yields the place of each key in order, and pays as it goes.
func (t table) places(m *machine.Machine) iter.Seq[int] {
	return func(yield func(int) bool) {
		for from, to := range batches(m, t.end()/layout.EntryFields, layout.EntryFields*itemCost) {
			for i := from; i < to; i++ {
				if place := firstPlace + i*layout.EntryFields; !isHole(t.entries(), place) && !yield(place) {
					return
				}
			}
		}
	}
}

func (t table) clear(m *machine.Machine) {
	for field, v := range newTable(m, t.kind(), t.Field(layout.TableSame), t.Field(layout.TableHash)).Fields() {
		m.Set(t.Value, field, v)
	}
}
