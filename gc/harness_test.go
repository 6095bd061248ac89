package gc_test

import "github.com/shadowlisp/shadowlisp/gc"

// owner is the least client of a heap: its roots are a slice.
type owner struct {
	gc.Heap
	roots []gc.Value
	// The first tabled of them are a table, of which a step visits one.
	tabled, next int
	changedWords int
	// anchors counts the calls of TraceAnchor for each name.
	anchors map[gc.Value]int
	// slices, if not 0, counts down the slices until a collection is interrupted.
	slices int
}

func newOwner(budget *gc.Budget) *owner {
	o := &owner{anchors: map[gc.Value]int{}}
	o.Init(o, budget)
	return o
}

func (o *owner) CollectionDue()              {}
func (o *owner) RootBytes() int              { return len(o.roots) * gc.WordBytes }
func (o *owner) ChangedWords() int           { return o.changedWords }
func (o *owner) StartTables()                { o.next = 0 }
func (o *owner) SweepTables(*gc.Tracer) bool { return false }

func (o *owner) TraceRoots(t *gc.Tracer) {
	if t.VisitAll(o.roots[o.tabled:]); !t.Full {
		t.VisitAll(o.roots[:o.tabled])
	}
}

func (o *owner) TraceTables(t *gc.Tracer) bool {
	if o.next == o.tabled {
		return false
	}
	t.Visit(&o.roots[o.next])
	o.next++
	return true
}

func (o *owner) setRoot(i int, v gc.Value) {
	if o.roots[i] = v; i < o.tabled {
		o.NoteTablesChanged()
	}
}

func (o *owner) Interrupted() bool {
	o.slices--
	return o.slices == 0
}

func (o *owner) TraceAnchor(_ *gc.Tracer, _ gc.Kind, name gc.Value) { o.anchors[name]++ }

// resource counts its releases.
type resource struct {
	releases int
	clone    *resource
}

func (r *resource) Release() { r.releases++ }

func (r *resource) Clone() gc.Resource {
	r.clone = &resource{}
	return r.clone
}

// exhaustion returns what f panicked with, if it ran out of memory.
func exhaustion(f func()) (exhausted gc.Exhausted, panicked bool) {
	defer func() {
		if failure := recover(); failure != nil {
			if exhausted, panicked = failure.(gc.Exhausted); !panicked {
				panic(failure)
			}
		}
	}()
	f()
	return exhausted, false
}
