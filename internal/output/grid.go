package output

import (
	"strings"

	"github.com/rivo/uniseg"
)

// Grid lays cells out in columns by their width on screen, which text/tabwriter does not
// know for wide characters.
type Grid struct {
	right []bool
	rows  [][]string
}

// Left adds a column of text.
func (g *Grid) Left(title string) { g.column(title, false) }

// Right adds columns of figures.
func (g *Grid) Right(titles ...string) {
	for _, title := range titles {
		g.column(title, true)
	}
}

func (g *Grid) column(title string, right bool) {
	if g.rows == nil {
		g.rows = [][]string{nil}
	}
	g.right = append(g.right, right)
	g.rows[0] = append(g.rows[0], Name(title))
}

// Row adds a row, which may have fewer cells than there are columns.
func (g *Grid) Row(cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = Name(cell)
	}
	g.rows = append(g.rows, row)
}

func (g *Grid) String() string {
	widths := make([]int, len(g.right))
	for _, row := range g.rows {
		for i, cell := range row {
			widths[i] = max(widths[i], uniseg.StringWidth(cell))
		}
	}
	var text strings.Builder
	for _, row := range g.rows {
		line := ""
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-uniseg.StringWidth(cell))
			if g.right[i] {
				line += padding + cell + "  "
			} else {
				line += cell + padding + "  "
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}

// wrap joins words into lines of about the given width. There is always one line.
func wrap(words []string, width int) []string {
	lines := []string{""}
	for _, word := range words {
		switch last := &lines[len(lines)-1]; {
		case *last == "":
			*last = word
		case uniseg.StringWidth(*last+"  "+word) <= width:
			*last += "  " + word
		default:
			lines = append(lines, word)
		}
	}
	return lines
}
