package shadow

import "github.com/shadowlisp/shadowlisp/gc"

// Run is the cells that a lambda's activations displace. They lie below Top,
// the first one highest, so that finding one needs no length.
type Run struct {
	Top Cell
	Len int
}

// Cell returns the run's ith cell.
func (r Run) Cell(i int) Cell { return r.Top.Plus(-1 - i) }

// Cells returns the words of a run, last cell first.
func (t *Table) Cells(r Run) []gc.Value { return t.Slice(r.Top.Plus(-r.Len), r.Len) }

// Exchange swaps the values of a run with entries. It turns an activation's
// shadow entries into its own values, which need no table, and back.
func (t *Table) Exchange(r Run, entries []gc.Value) {
	cells := t.Words[:r.Top/gc.WordBytes]
	for i := range entries[:r.Len] {
		cell := &cells[len(cells)-1-i]
		*cell, entries[i] = entries[i], *cell
	}
}

// PageWords is the size at which a List starts.
const PageWords = 4096 / gc.WordBytes

// List is the shadow list. It is also the machine's stack: its owner pushes
// what it needs to resume an activation above that activation's entries.
type List struct {
	// Words moves when the list is resized; Top counts the words in use.
	Words []gc.Value
	Top   int

	table *Table
}

// Init readies an empty list of one page.
func (l *List) Init(table *Table) {
	*l = List{table: table, Words: table.heap.NewBuffer(PageWords)}
}

// Apply binds the first cells of a run to values and unbinds the rest,
// recording what was there. The list must have room.
func (l *List) Apply(r Run, values []gc.Value) {
	cells, entries := l.table.Words[:r.Top/gc.WordBytes], l.Words[l.Top:][:r.Len]
	for i := range entries {
		cell, v := &cells[len(cells)-1-i], gc.Unbound
		if i < len(values) {
			v = values[i]
		}
		entries[i], *cell = *cell, v
	}
	l.Top += r.Len
}

// Revert undoes the Apply whose entries are on top.
func (l *List) Revert(r Run) {
	l.Top -= r.Len
	cells := l.table.Words[:r.Top/gc.WordBytes]
	for i, v := range l.Words[l.Top:][:r.Len] {
		cells[len(cells)-1-i] = v
	}
}

// Push adds a word. The list must have room.
func (l *List) Push(v gc.Value) {
	l.Words[l.Top] = v
	l.Top++
}

// Pop removes the top word.
func (l *List) Pop() gc.Value {
	l.Top--
	return l.Words[l.Top]
}

// Resize moves the list to at least n words. It panics with gc.Exhausted,
// leaving the list as it was, if they do not fit.
func (l *List) Resize(n int) {
	l.Words = l.table.heap.ResizeBuffer(l.Words, l.Top, n)
}
