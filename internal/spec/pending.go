package spec

var errPending = &Error{Cause: "the loader has not landed yet"}

// Load reads and validates a problem file. It starts no cost program.
func Load(path string) (*File, error) { return nil, errPending }

// LoadWithSection is Load for one agent's file, which has one more top-level key. That
// section is decoded into a struct with yaml tags; an unknown key in it is an error.
// If the key is absent, into is left alone.
func LoadWithSection(path, key string, into any) (*File, error) { return nil, errPending }

// MakeExact moves an agent's formula into Known, having checked that it is convex, and
// clears Cost, Noise and Measurements. It does nothing to an agent that is already
// exact, and may be called concurrently for different agents.
func (f *File) MakeExact(agent int) error { return errPending }

// Source is a File that remembers how it was written.
type Source struct{ *File }

// LoadSource is Load for a caller that needs AgentYAML.
func LoadSource(path string) (*Source, error) { return nil, errPending }

// AgentYAML returns a problem file that holds one agent, the limits, link_failure and the
// defaults under run but those that name output (state, trace, report). Anchors are
// resolved and paths made absolute. More top-level keys can be appended to it.
func (s *Source) AgentYAML(agent int) []byte { return nil }

// Schema returns the JSON Schema of a problem file.
func Schema() string { return "" }
