package shadow

import (
	"math/bits"
	"slices"

	"github.com/shadowlisp/shadowlisp/gc"
)

// Cell is the offset in bytes of a word of the table. It stays the same when
// the table grows, and in a copy.
type Cell uint32

// Plus returns the cell that is n words further on.
func (c Cell) Plus(n int) Cell { return c + Cell(n*gc.WordBytes) }

const (
	firstTableWords = 1024
	maxTableBytes   = 1 << 30
)

// Table is the memory of all cells. Its owner may keep other pointer-free words
// in it too, such as a procedure's code beside its cells.
type Table struct {
	// Words moves when Allocate grows the table.
	Words []gc.Value

	heap     *gc.Heap
	reserved int
	top      int            // words handed out so far
	free     map[int][]Cell // by size class
	inUse    int
	changed  []Cell // cells that Store gave a young object

	globals    gc.WeakList[Global]
	spaces     []space
	freeSpaces []Space
	version    int
	epoch      gc.Value // of the current full trace; see Mark
	tracing    tracing
}

// Init readies a table whose first words, zeroed, are the owner's to use.
func (t *Table) Init(heap *gc.Heap, reserved int) {
	*t = Table{heap: heap, Words: heap.NewBuffer(firstTableWords), reserved: reserved, top: reserved, epoch: gc.Fixnum(1)}
	clear(t.Words[:reserved])
}

// At returns the word in a cell. The pointer is good until the next Allocate.
func (t *Table) At(c Cell) *gc.Value { return &t.Words[c/gc.WordBytes] }

// Slice returns n words, starting at c.
func (t *Table) Slice(c Cell, n int) []gc.Value { return t.Words[c/gc.WordBytes:][:n] }

// BytesInUse returns the size of all allocated words.
func (t *Table) BytesInUse() int { return t.inUse * gc.WordBytes }

// sizeClass rounds up to one of four sizes for each power of two.
func sizeClass(words int) int {
	step := max(1<<max(bits.Len(uint(words))-3, 0), 2)
	return (words + step - 1) &^ (step - 1)
}

// Allocate returns the first of n unbound cells, aligned to two words. It
// panics with gc.Exhausted if they do not fit.
func (t *Table) Allocate(n int) Cell {
	n = sizeClass(n)
	var first Cell
	if list := t.free[n]; len(list) > 0 {
		first, t.free[n] = list[len(list)-1], list[:len(list)-1]
	} else {
		if t.top+n > len(t.Words) {
			t.grow(t.top + n)
		}
		first = Cell(0).Plus(t.top)
		t.top += n
	}
	t.inUse += n
	t.heap.NoteTablesChanged()
	words := t.Slice(first, n)
	for i := range words {
		words[i] = gc.Unbound
	}
	return first
}

// Free gives back the cells of one Allocate(n).
func (t *Table) Free(first Cell, n int) {
	n = sizeClass(n)
	if t.free == nil {
		t.free = map[int][]Cell{}
	}
	t.free[n] = append(t.free[n], first)
	t.inUse -= n
}

// IsSparse reports whether the table has grown, and is now mostly free.
func (t *Table) IsSparse() bool { return len(t.Words) > 2*firstTableWords && t.inUse < len(t.Words)/4 }

// Trim gives back the free cells at the table's end. It is given the highest of the
// owner's allocations that is in use, or zeros.
func (t *Table) Trim(last Cell, n int) {
	end := max(last.Plus(sizeClass(n)), Cell(0).Plus(t.reserved))
	for _, g := range t.Globals() {
		end = max(end, g.Cell().Plus(sizeClass(globalWords)))
	}
	top := int(end / gc.WordBytes)
	if top > len(t.Words)/2 || t.heap.Budget().Room() < 2*max(top, firstTableWords)*gc.WordBytes {
		return
	}
	for class, list := range t.free {
		t.free[class] = slices.Clone(slices.DeleteFunc(list, func(c Cell) bool { return c >= end }))
	}
	t.top, t.Words = top, t.heap.ResizeBuffer(t.Words, top, max(top+top/4, firstTableWords))
	t.heap.NoteTablesChanged()
}

func (t *Table) grow(need int) {
	if need*gc.WordBytes > maxTableBytes {
		panic(gc.Exhausted{Request: need * gc.WordBytes})
	}
	spare := min(len(t.Words)/2, t.heap.Budget().SpareRoom()/gc.WordBytes/2)
	t.Words = t.heap.GrowBuffer(t.Words, max(need, len(t.Words)+spare))
}

// Store sets a cell that no activation displaces, such as a global or a
// constant, so that the next minor collection finds it.
func (t *Table) Store(c Cell, v gc.Value) {
	cell := t.At(c)
	if t.heap.IsYoung(v) && !t.heap.IsYoung(*cell) {
		t.NoteChanged(c)
	}
	*cell = v
	t.heap.NoteTablesChanged()
}

// NoteChanged is Store for a cell that has been given a young object already.
func (t *Table) NoteChanged(c Cell) {
	t.changed = append(t.changed, c)
	t.heap.NoteRemembered(len(t.changed))
}

// CopyFrom makes t a copy of source, in another heap.
func (t *Table) CopyFrom(heap *gc.Heap, source *Table) {
	*t = *source
	t.heap = heap
	t.Words = heap.NewBuffer(source.top)
	copy(t.Words, source.Words[:source.top])
	t.free = make(map[int][]Cell, len(source.free))
	for class, list := range source.free {
		t.free[class] = slices.Clone(list)
	}
	t.changed, t.tracing = nil, tracing{}
	t.globals, t.freeSpaces, t.spaces = source.globals.Clone(), slices.Clone(t.freeSpaces), slices.Clone(t.spaces)
	for i := range t.spaces {
		t.spaces[i].names = t.spaces[i].names.Clone()
	}
}
