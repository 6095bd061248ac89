package gc_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/shadowlisp/shadowlisp/gc"
)

// TestMain fixes rapid's seed; -rapid.seed=0 asks for a random one.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// node is the model of a value. A pair has KindNone and two fields.
type node struct {
	immediate gc.Value
	kind      gc.Kind
	size      int // 0 for an immediate
	// fields holds what was stored in an object; its other fields hold fill.
	fields   map[int]*node
	fill     *node
	length   int
	contents []byte
	resource *resource
	identity uint64
}

type pinned struct {
	pin  gc.Pin
	node *node
}

// model is a heap beside the graph that it should hold.
type model struct {
	heap    *owner
	budget  *gc.Budget
	roots   []*node
	pins    []pinned
	symbols map[string]*node
	handles []*node
	// identities holds each one that has been given out.
	identities map[uint64]bool
}

const rootCount = 6

func newModel(t *rapid.T) *model {
	m := &model{symbols: map[string]*node{}, identities: map[uint64]bool{}}
	m.budget = &gc.Budget{Limit: rapid.SampledFrom([]int{0, 1 << 20, 4 << 20}).Draw(t, "limit")}
	m.heap = newOwner(m.budget)
	m.heap.Stress, m.heap.tabled = rapid.Bool().Draw(t, "stress"), rapid.IntRange(0, rootCount/2).Draw(t, "tabled")
	for range rootCount {
		m.heap.roots, m.roots = append(m.heap.roots, gc.Nil), append(m.roots, &node{immediate: gc.Nil})
	}
	return m
}

func (n *node) field(i int) *node {
	if stored, ok := n.fields[i]; ok {
		return stored
	}
	return n.fill
}

func fieldOf(v gc.Value, i int) gc.Value {
	switch {
	case !v.IsPair():
		return v.Fields()[i]
	case i == 0:
		return v.Car()
	}
	return v.Cdr()
}

func drawRoot(t *rapid.T) int { return rapid.IntRange(0, rootCount-1).Draw(t, "root") }

// drawValue follows a few fields from a root.
func (m *model) drawValue(t *rapid.T) (gc.Value, *node) {
	root := drawRoot(t)
	v, n := m.heap.roots[root], m.roots[root]
	for hops := rapid.IntRange(0, 3).Draw(t, "hops"); hops > 0 && n.length > 0; hops-- {
		i := drawIndex(t, n)
		v, n = fieldOf(v, i), n.field(i)
	}
	return v, n
}

func drawIndex(t *rapid.T, n *node) int {
	return rapid.SampledFrom([]int{0, n.length / 2, n.length - 1}).Draw(t, "index")
}

// drawWords favours the sizes at which an object starts to be treated differently.
func drawWords(t *rapid.T) int {
	return rapid.OneOf(rapid.IntRange(0, 5), rapid.IntRange(0, 1100), rapid.IntRange(4093, 4097), rapid.IntRange(2000, 20_000)).Draw(t, "words")
}

// allocate puts a new value in a root, unless the budget refuses it.
func (m *model) allocate(t *rapid.T, n *node, build func() gc.Value) bool {
	root := drawRoot(t)
	_, refused := exhaustion(func() { m.heap.setRoot(root, build()) })
	if refused {
		require.NotZero(t, m.budget.Limit)
	} else {
		m.roots[root] = n
	}
	return !refused
}

func (m *model) Immediate(t *rapid.T) {
	// 0x1f and 0x27 are the low bytes of a header and of a forwarding mark.
	v := rapid.SampledFrom([]gc.Value{gc.False, gc.Fixnum(0x1f), gc.Fixnum(-1), gc.Char(0x27), gc.Flonum(1.5), gc.Primitive(3)}).Draw(t, "value")
	m.allocate(t, &node{immediate: v}, func() gc.Value { return v })
}

func (m *model) Cons(t *rapid.T) {
	car, carNode := m.drawValue(t)
	cdr, cdrNode := m.drawValue(t)
	n := &node{size: gc.PairBytes, length: 2, fields: map[int]*node{0: carNode, 1: cdrNode}}
	m.allocate(t, n, func() gc.Value { return m.heap.Cons(car, cdr) })
}

func (m *model) Vector(t *rapid.T) {
	fill, fillNode := m.drawValue(t)
	length := drawWords(t)
	n := &node{kind: gc.KindVector, size: (length + 1) * gc.WordBytes, length: length, fill: fillNode, fields: map[int]*node{}}
	m.allocate(t, n, func() gc.Value { return m.heap.Filled(gc.KindVector, length, fill) })
}

func (m *model) Closure(t *rapid.T) {
	captured, capturedNode := m.drawValue(t)
	n := &node{kind: gc.KindClosure, size: 3 * gc.WordBytes, length: 2, fields: map[int]*node{0: {immediate: gc.Fixnum(7)}, 1: capturedNode}}
	m.allocate(t, n, func() gc.Value {
		closure := m.heap.Closure(gc.Fixnum(7), 1)
		closure.InitCaptured(0, captured)
		return closure
	})
}

// Raw fills an object with bytes that look like values.
func (m *model) Raw(t *rapid.T) {
	decoy, _ := m.drawValue(t)
	contents := make([]byte, drawWords(t)*gc.WordBytes+rapid.IntRange(0, 7).Draw(t, "odd bytes"))
	for i := range contents {
		contents[i] = byte(decoy >> (i % 8 * 8))
	}
	n := &node{kind: gc.KindBytevector, size: gc.WordBytes + (len(contents)+7)&^7, contents: contents}
	m.allocate(t, n, func() gc.Value {
		v := m.heap.Raw(gc.KindBytevector, len(contents))
		copy(v.Bytes(), contents)
		return v
	})
}

func (m *model) Intern(t *rapid.T) {
	name := fmt.Sprint("s", rapid.IntRange(0, 5).Draw(t, "name"))
	if m.symbols[name] == nil {
		m.symbols[name] = &node{kind: gc.KindSymbol, size: 3 * gc.WordBytes, contents: []byte(name)}
	}
	m.allocate(t, m.symbols[name], func() gc.Value { return m.heap.Intern(name) })
}

func (m *model) Handle(t *rapid.T) {
	n := &node{kind: gc.KindHandle, size: 2 * gc.WordBytes, resource: &resource{}}
	if m.allocate(t, n, func() gc.Value { return m.heap.NewHandle(n.resource) }) {
		m.handles = append(m.handles, n)
	}
}

// Garbage overruns the nursery, so that the next objects are old from birth.
func (m *model) Garbage(t *rapid.T) {
	count := rapid.IntRange(0, 5000).Draw(t, "pairs")
	exhaustion(func() {
		for i := range count {
			if m.heap.Cons(gc.Nil, gc.Nil); i%16 == 0 {
				m.heap.Intern(fmt.Sprint("garbage", i))
			}
		}
	})
}

func (m *model) Store(t *rapid.T) {
	object, n := m.drawValue(t)
	if n.length == 0 || n.kind == gc.KindClosure {
		t.Skip()
	}
	v, stored := m.drawValue(t)
	i := drawIndex(t, n)
	if rapid.Bool().Draw(t, "only from here") {
		if _, refused := exhaustion(func() { v = m.heap.Cons(v, v) }); refused {
			return
		}
		stored = &node{size: gc.PairBytes, length: 2, fill: stored, fields: map[int]*node{}}
	}
	switch n.fields[i] = stored; {
	case n.kind == gc.KindVector:
		m.heap.Set(object, i, v)
	case i == 0:
		m.heap.SetCar(object, v)
	default:
		m.heap.SetCdr(object, v)
	}
}

func (m *model) Pin(t *rapid.T) {
	v, n := m.drawValue(t)
	m.pins = append(m.pins, pinned{m.heap.Pin(v), n})
}

func (m *model) Unpin(t *rapid.T) {
	if len(m.pins) == 0 {
		t.Skip()
	}
	i := rapid.IntRange(0, len(m.pins)-1).Draw(t, "pin")
	m.heap.Unpin(m.pins[i].pin)
	m.pins = slices.Delete(m.pins, i, i+1)
}

func (m *model) Identify(t *rapid.T) {
	v, n := m.drawValue(t)
	if n.size == 0 || n.identity != 0 || n.kind == gc.KindSymbol {
		t.Skip()
	}
	if _, refused := exhaustion(func() { n.identity = m.heap.Identity(v, true) }); !refused {
		require.NotZero(t, n.identity)
		require.False(t, m.identities[n.identity], "an identity is given twice")
		m.identities[n.identity] = true
	}
}

func (m *model) CollectYoung(t *rapid.T) {
	m.heap.Collect(false)
	require.NoError(t, m.heap.Verify())
}

// Tenure decides whether the next collections have too much to scan, and so tenure the nursery.
func (m *model) Tenure(t *rapid.T) {
	m.heap.changedWords = rapid.SampledFrom([]int{0, 1 << 30}).Draw(t, "changed words")
}

// Interrupt stops a full collection after a few slices, or takes up one that was stopped.
func (m *model) Interrupt(t *rapid.T) {
	m.heap.slices = 1 + rapid.IntRange(0, 5).Draw(t, "slices")*rapid.IntRange(1, 8).Draw(t, "times")
	m.heap.Collect(!m.heap.Suspended())
	m.heap.slices = 0
	require.Equal(t, m.heap.Suspended(), m.heap.Due())
}

func (m *model) CollectAll(t *rapid.T) {
	require.NoError(t, m.heap.Verify())
	clear(m.heap.anchors)
	m.heap.Collect(true)
	anchors := m.heap.anchors[gc.Fixnum(7)]
	live, size := m.compare(t), 0
	for n := range live {
		if size += n.size; n.kind == gc.KindClosure {
			anchors--
		}
	}
	require.Equal(t, size, m.heap.Stats().Live, "exactly what is reachable survives")
	require.GreaterOrEqual(t, anchors, 0, "each live anchor is traced")
	for _, n := range m.handles {
		_, alive := live[n]
		require.Equal(t, alive, n.resource.releases == 0)
	}
}

// Copy goes on with a copy of the heap, and closes the original.
func (m *model) Copy(t *rapid.T) {
	for _, p := range m.pins {
		m.heap.Unpin(p.pin)
	}
	m.pins = nil
	m.CollectAll(t)
	budget := &gc.Budget{Limit: m.budget.Limit}
	heap := newOwner(budget)
	heap.roots, heap.tabled, heap.Stress = slices.Clone(m.heap.roots), m.heap.tabled, m.heap.Stress
	heap.CopyFrom(&m.heap.Heap)
	m.close(t)
	m.heap, m.budget = heap, budget
	m.handles = slices.DeleteFunc(m.handles, func(n *node) bool { return n.resource.clone == nil })
	for _, n := range m.handles {
		n.resource = n.resource.clone
	}
	require.NoError(t, m.heap.Verify())
}

func (m *model) close(t *rapid.T) {
	m.heap.Close()
	require.Zero(t, m.budget.Used())
	for _, n := range m.handles {
		require.Equal(t, 1, n.resource.releases)
	}
}

func (m *model) Check(t *rapid.T) { m.compare(t) }

// compare walks the heap beside the model, and returns where each reachable node is.
func (m *model) compare(t *rapid.T) map[*node]gc.Value {
	places := map[*node]gc.Value{}
	var walk func(gc.Value, *node)
	walk = func(v gc.Value, n *node) {
		expected, seen := places[n]
		if n.size == 0 {
			expected, seen = n.immediate, true
		}
		if seen {
			if v != expected {
				t.Fatalf("found %#x where %#x should be", v, expected)
			}
			return
		}
		places[n] = v
		m.compareObject(t, v, n)
		for i := range n.length {
			if stored := n.field(i); i < 2 || stored != n.field(i-1) || fieldOf(v, i) != fieldOf(v, i-1) {
				walk(fieldOf(v, i), stored)
			}
		}
	}
	for i, n := range m.roots {
		walk(m.heap.roots[i], n)
	}
	for _, p := range m.pins {
		walk(m.heap.Pinned(p.pin), p.node)
	}
	return places
}

func (m *model) compareObject(t *rapid.T, v gc.Value, n *node) {
	require.Equal(t, n.kind, v.Kind())
	require.Equal(t, n.size, v.Size())
	require.Equal(t, n.identity, m.heap.Identity(v, false))
	switch n.kind {
	case gc.KindBytevector:
		require.True(t, bytes.Equal(n.contents, v.Bytes()))
	case gc.KindSymbol:
		require.Equal(t, string(n.contents), v.SymbolName())
	case gc.KindHandle:
		require.Same(t, n.resource, m.heap.Resource(v))
		require.Zero(t, n.resource.releases)
	}
}

func TestHeapFollowsModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := newModel(t)
		actions := rapid.StateMachineActions(m)
		actions["StoreAgain"], actions["StoreOnceMore"] = m.Store, m.Store
		actions["InterruptAgain"], actions["InterruptOnceMore"] = m.Interrupt, m.Interrupt
		for range 3 {
			t.Repeat(actions)
		}
		m.close(t)
	})
}
