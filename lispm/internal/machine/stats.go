package machine

// Peaks are the greatest sizes that the stack has had on entry to a procedure.
type Peaks struct {
	Depth      int
	StackWords int
	// ShadowEntries counts the stack's words less one for each frame, when the stack was greatest.
	ShadowEntries int
}

// Peaks returns the peaks so far.
func (m *Machine) Peaks() Peaks {
	return Peaks{m.control.PeakDepth, m.control.PeakWords, m.control.PeakEntries}
}

func (m *Machine) setPeaks(p Peaks) {
	m.control.PeakDepth, m.control.PeakWords, m.control.PeakEntries = p.Depth, p.StackWords, p.ShadowEntries
	m.setMarks()
}

// ResetPeaks starts a measurement, and returns what MergePeaks needs to end it.
func (m *Machine) ResetPeaks() Peaks {
	before := m.Peaks()
	m.setPeaks(Peaks{})
	return before
}

// MergePeaks takes in the peaks from before a ResetPeaks.
func (m *Machine) MergePeaks(before Peaks) {
	now := m.Peaks()
	m.setPeaks(Peaks{max(now.Depth, before.Depth), max(now.StackWords, before.StackWords), max(now.ShadowEntries, before.ShadowEntries)})
}

// TailCalls returns the number of tail calls and loop jumps so far.
func (m *Machine) TailCalls() int { return max(m.Steps()-m.meter.work-m.Calls, 0) }

// ShadowEntries returns the number of displaced values in all frames.
func (m *Machine) ShadowEntries() int {
	n, frames := 0, 0
	m.Stackwalk(func(a Activation) bool {
		n, frames = n+a.Procedure.Shadowed, frames+1
		m.PollAfter(frames)
		return true
	})
	return n
}
