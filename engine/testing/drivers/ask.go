// Asks Go's regexp. engines.rs describes what it reads and prints.
package main

import (
	"bufio"
	"encoding/hex"
	"os"
	"regexp"
	"strings"
)

func unhex(fields []string) (texts []string) {
	for _, field := range fields {
		bytes, _ := hex.DecodeString(field[1:])
		texts = append(texts, string(bytes))
	}
	return texts
}

func main() {
	lines := bufio.NewScanner(os.Stdin)
	lines.Buffer(nil, 1<<30)
	out := bufio.NewWriter(os.Stdout)
	defer out.Flush()
	var shared []string
	for lines.Scan() {
		fields := strings.Fields(lines.Text())
		anchoring := fields[0]
		if anchoring == "shared" {
			shared = unhex(fields[1:])
			continue
		}
		own := unhex(fields[2:])
		source := own[0]
		pattern, err := regexp.Compile(source)
		if flags := fields[1][1:]; flags != "" && err == nil {
			pattern, err = regexp.Compile("(?" + flags + ")" + source)
		}
		if err != nil {
			out.WriteString("!\n")
			continue
		}
		pattern.Longest()
		for _, text := range append(shared, own[1:]...) {
			span := pattern.FindStringIndex(text)
			if span != nil && (anchoring == "anywhere" || span[0] == 0 && (anchoring == "start" || span[1] == len(text))) {
				out.WriteByte('1')
			} else {
				out.WriteByte('0')
			}
		}
		out.WriteByte('\n')
	}
}
