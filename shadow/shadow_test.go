package shadow_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// TestMain fixes rapid's seed; -rapid.seed=0 asks for a random one.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // rapid defines the flag
	os.Exit(m.Run())
}

// owner is a table whose roots are some spaces and globals.
type owner struct {
	heap gc.Heap
	shadow.Table
	spaces    []shadow.Space
	mentioned []shadow.Global
}

type cleaner interface{ Cleanup(func()) }

func newOwner(t cleaner) *owner {
	o := &owner{}
	o.heap.Init(o, &gc.Budget{})
	o.Init(&o.heap, 2)
	t.Cleanup(o.heap.Close)
	return o
}

func (o *owner) CollectionDue()                            {}
func (o *owner) Interrupted() bool                         { return false }
func (o *owner) RootBytes() int                            { return 0 }
func (o *owner) ChangedWords() int                         { return 0 }
func (o *owner) StartTables()                              { o.StartTrace() }
func (o *owner) SweepTables(t *gc.Tracer) bool             { return o.SweepSome(t) }
func (o *owner) TraceAnchor(*gc.Tracer, gc.Kind, gc.Value) {}

func (o *owner) TraceRoots(t *gc.Tracer) {
	if !t.Full {
		o.TraceChanged(t)
	}
}

func (o *owner) TraceTables(t *gc.Tracer) bool {
	if !t.IsCollection() {
		return false
	}
	for _, s := range o.spaces {
		o.KeepSpace(s)
	}
	for _, g := range o.mentioned {
		o.TraceGlobal(t, g)
	}
	return o.TraceSome(t)
}

func (o *owner) define(s shadow.Space, name string, v gc.Value) shadow.Global {
	symbol := o.heap.Intern(name)
	g := o.NewGlobal(symbol)
	o.Store(g.Cell(), v)
	o.Enter(s, shadow.Entry{Name: symbol, Global: g})
	return g
}

func (o *owner) find(s shadow.Space, name string) shadow.Global {
	entry, _ := o.Lookup(s, o.heap.Intern(name))
	return entry.Global
}

func TestAllocationsDoNotOverlap(t *testing.T) {
	type allocation struct {
		first shadow.Cell
		words []gc.Value
	}
	rapid.Check(t, func(t *rapid.T) {
		o := newOwner(t)
		var live []allocation
		for i, n := range rapid.SliceOfN(rapid.IntRange(1, 300), 1, 60).Draw(t, "sizes") {
			first := o.Allocate(n)
			require.Zero(t, first%(2*gc.WordBytes))
			require.Equal(t, slices.Repeat([]gc.Value{gc.Unbound}, n), o.Slice(first, n))
			live = append(live, allocation{first, slices.Repeat([]gc.Value{gc.Fixnum(i)}, n)})
			copy(o.Slice(first, n), live[len(live)-1].words)
			if j := rapid.IntRange(0, 2*len(live)).Draw(t, "freed"); j < len(live) {
				o.Free(live[j].first, len(live[j].words))
				live = slices.Delete(live, j, j+1)
			}
		}
		for _, a := range live {
			require.Equal(t, a.words, o.Slice(a.first, len(a.words)))
			o.Free(a.first, len(a.words))
		}
		require.Zero(t, o.BytesInUse())
	})
}

func TestFreedCellsAreUsedAgain(t *testing.T) {
	o := newOwner(t)
	first := o.Allocate(100)
	o.Free(first, 100)
	assert.Equal(t, first, o.Allocate(99))
}

func TestRevertRestoresWhatApplyDisplaced(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := newOwner(t)
		var list shadow.List
		list.Init(&o.Table)
		var runs []shadow.Run
		var activations [][][]gc.Value // for each run, the values of each of its activations
		for _, n := range []int{0, 1, 3, 200} {
			runs = append(runs, shadow.Run{Top: o.Allocate(n + 1).Plus(n), Len: n})
			activations = append(activations, [][]gc.Value{slices.Repeat([]gc.Value{gc.Unbound}, n)})
		}
		t.Repeat(map[string]func(*rapid.T){
			"apply": func(t *rapid.T) {
				r := rapid.IntRange(0, len(runs)-1).Draw(t, "run")
				values, given := slices.Clone(activations[r][0]), rapid.IntRange(0, runs[r].Len).Draw(t, "given")
				for i := range given {
					values[i] = gc.Fixnum(list.Top + i)
				}
				if list.Top+runs[r].Len >= len(list.Words) {
					list.Resize(2 * len(list.Words))
				}
				list.Apply(runs[r], values[:given])
				list.Push(gc.Fixnum(r))
				activations[r] = append(activations[r], values)
			},
			"revert": func(t *rapid.T) {
				if list.Top == 0 {
					t.Skip()
				}
				r := list.Pop().Int()
				list.Revert(runs[r])
				activations[r] = activations[r][:len(activations[r])-1]
			},
			"": func(t *rapid.T) {
				words := 0
				for r, run := range runs {
					words += (run.Len + 1) * (len(activations[r]) - 1)
					for i, v := range activations[r][len(activations[r])-1] {
						require.True(t, v == *o.At(run.Cell(i)), "run %d, cell %d", r, i)
					}
				}
				require.Equal(t, words, list.Top)
			},
		})
	})
}

func TestARefusedResizeLeavesTheList(t *testing.T) {
	o := newOwner(t)
	var list shadow.List
	list.Init(&o.Table)
	list.Push(gc.True)
	o.heap.Budget().Limit = 1 << 20
	assert.PanicsWithValue(t, gc.Exhausted{Request: 8 << 20}, func() { list.Resize(1 << 20) })
	assert.Len(t, list.Words, shadow.PageWords)
	assert.Equal(t, gc.True, list.Pop())
}

func TestSpacesKeepDefinitionsAndForgetMentions(t *testing.T) {
	o := newOwner(t)
	s := o.NewSpace()
	o.spaces = append(o.spaces, s)
	globals := make([]shadow.Global, 300)
	for i := range globals {
		globals[i] = o.define(s, fmt.Sprint(i), gc.Unbound)
		switch i % 3 {
		case 0:
			o.Store(globals[i].Cell(), o.heap.List(gc.Fixnum(i)))
		case 1:
			o.mentioned = append(o.mentioned, globals[i])
		}
	}
	o.heap.Collect(true)
	require.NoError(t, o.heap.Verify())
	assert.Len(t, slices.Collect(o.Entries(s)), 200)
	for i, g := range globals {
		if i%3 == 2 {
			assert.Zero(t, o.find(s, fmt.Sprint(i)))
			continue
		}
		assert.Equal(t, g, o.find(s, fmt.Sprint(i)))
		assert.Equal(t, fmt.Sprint(i), o.Name(g).SymbolName())
		if i%3 == 0 {
			assert.Equal(t, gc.Fixnum(i), o.Value(g).Car())
		}
	}
}

func TestAnImportOutlivesItsSpace(t *testing.T) {
	o := newOwner(t)
	library, program := o.NewSpace(), o.NewSpace()
	o.spaces = append(o.spaces, program)
	exported := o.define(library, "exported", o.heap.String("value"))
	o.define(library, "private", gc.True)
	o.Enter(program, shadow.Entry{Name: o.heap.Intern("renamed"), Global: exported, Imported: true})
	o.heap.Collect(true)
	assert.Equal(t, []shadow.Global{exported}, o.Globals())
	assert.Equal(t, "value", o.Value(o.find(program, "renamed")).Text())
	assert.Equal(t, library, o.NewSpace())
	assert.Empty(t, slices.Collect(o.Entries(library)))
}

func TestAMinorCollectionFindsAStoredValue(t *testing.T) {
	o := newOwner(t)
	o.spaces = append(o.spaces, o.NewSpace())
	g := o.define(o.spaces[0], "g", o.heap.Filled(gc.KindVector, 100, gc.Nil))
	o.heap.Collect(true)
	for i := range 3 {
		o.Store(g.Cell(), o.heap.List(gc.Nil))
		o.Store(g.Cell(), o.heap.List(gc.Fixnum(i)))
		o.heap.Collect(false)
		require.NoError(t, o.heap.Verify())
		assert.Equal(t, gc.Fixnum(i), o.Value(g).Car())
	}
	assert.Equal(t, 1, o.heap.Stats().FullCollections)
}

func TestACopyIsIndependent(t *testing.T) {
	o := newOwner(t)
	s := o.NewSpace()
	o.spaces = append(o.spaces, s)
	g := o.define(s, "g", o.heap.String("first"))
	o.heap.Collect(true)

	clone := &owner{spaces: o.spaces}
	clone.heap.Init(clone, &gc.Budget{})
	defer clone.heap.Close()
	clone.CopyFrom(&clone.heap, &o.Table)
	clone.heap.CopyFrom(&o.heap)
	o.heap.SetChar(o.Value(g), 0, 'F')
	clone.define(s, "h", gc.True)
	require.NoError(t, clone.heap.Verify())
	assert.Equal(t, "first", clone.Value(clone.find(s, "g")).Text())
	assert.Zero(t, o.find(s, "h"))
}

func TestRemovingANameLeavesTheOthers(t *testing.T) {
	o := newOwner(t)
	s := o.NewSpace()
	const count = 180
	for i := range count {
		o.define(s, fmt.Sprint(i), gc.Fixnum(i))
	}
	for i := 0; i < 2*count; i += 2 {
		o.Remove(s, o.heap.Intern(fmt.Sprint(i)))
	}
	for i := range count {
		_, found := o.Lookup(s, o.heap.Intern(fmt.Sprint(i)))
		assert.Equal(t, i%2 == 1, found, i)
	}
}
