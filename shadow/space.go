package shadow

import (
	"iter"

	"github.com/shadowlisp/shadowlisp/gc"
)

// Space is a namespace: a hash table from symbols to globals.
type Space int

// Entry is one name of a Space.
type Entry struct {
	Name   gc.Value
	Global Global
	// Imported is set when the global belongs to another space.
	Imported bool
}

const spaceBytes = 64

// binding is an Entry less its name.
type binding struct {
	global   Global
	imported bool
}

func entryOf(e gc.SymbolEntry[binding]) Entry { return Entry{e.Name, e.Value.global, e.Value.imported} }

type space struct {
	names gc.SymbolMap[binding] // has no shards in a free space
	mark  gc.Value
}

// NewSpace returns an empty space, which lives as long as it is traced.
func (t *Table) NewSpace() Space {
	const size, load = 16, 6
	fresh := space{names: gc.NewSymbolMap[binding](t.heap, size, load)}
	t.heap.ChargeAnyway(spaceBytes)
	t.heap.NoteTablesChanged()
	if last := len(t.freeSpaces) - 1; last >= 0 {
		s := t.freeSpaces[last]
		t.spaces[s], t.freeSpaces = fresh, t.freeSpaces[:last]
		return s
	}
	t.spaces = append(t.spaces, fresh)
	return Space(len(t.spaces) - 1)
}

// namesOf is the way to a space outside a trace. What is found there may have been taken for dead.
func (t *Table) namesOf(s Space) *gc.SymbolMap[binding] {
	t.heap.NoteTablesChanged()
	return &t.spaces[s].names
}

// Lookup finds a symbol in a space.
func (t *Table) Lookup(s Space, name gc.Value) (Entry, bool) {
	entry := t.namesOf(s).Get(name)
	return entryOf(entry), entry.Name != 0
}

// Enter adds an entry to a space, or replaces the one of the same name, which cannot fail.
func (t *Table) Enter(s Space, entry Entry) {
	t.namesOf(s).Put(t.heap, gc.SymbolEntry[binding]{Name: entry.Name, Value: binding{entry.Global, entry.Imported}})
	t.version++
}

// Remove takes a name out of a space, if it is there. It cannot fail.
func (t *Table) Remove(s Space, name gc.Value) {
	t.namesOf(s).Remove(name)
	t.version++
}

// Version changes whenever a Lookup may give another answer than before.
func (t *Table) Version() int { return t.version }

// Entries yields the entries of a space, in no set order.
func (t *Table) Entries(s Space) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for entry := range t.namesOf(s).Entries() {
			if !yield(entryOf(entry)) {
				return
			}
		}
	}
}
