# Asks Ruby's Regexp. engines.rs describes what it reads and prints.
require "timeout"

$VERBOSE = nil
FLAGS = { "i" => Regexp::IGNORECASE, "m" => Regexp::MULTILINE, "x" => Regexp::EXTENDED }.freeze

def unhex(field) = [field[1..]].pack("H*").force_encoding("UTF-8")

def compile(source, flags)
  Regexp.new(source, flags | Regexp::FIXEDENCODING)
rescue RegexpError, ArgumentError
  nil
end

# The last alternative turns off the optimizations of the search, which miss some matches.
# The first try fails if the pattern ends in a comment.
def anchored(source, flags, anchoring)
  before = anchoring == "anywhere" ? "" : "\\A"
  after = anchoring == "whole" ? "\\z" : ""
  ["", "\n"].lazy.filter_map { compile("#{before}(?:#{source}#{_1})#{after}|(?!)", flags) }.first
end

# Some patterns make the engine loop for ever.
def verdicts(pattern, texts)
  return "?" * texts.size unless pattern

  Timeout.timeout(0.2 + texts.size / 1e4) { texts.map { pattern.match?(_1) ? "1" : "0" }.join }
rescue Timeout::Error
  "?" * texts.size
end

shared = []
$stdin.each_line do |line|
  anchoring, *fields = line.split
  next shared = fields.map { unhex(_1) } if anchoring == "shared"

  flags = fields[0][1..].chars.uniq.sum { FLAGS[_1] }
  source = unhex(fields[1])
  next puts "!" unless compile(source, flags)

  puts verdicts(anchored(source, flags, anchoring), shared + fields[2..].map { unhex(_1) })
end
