#!/bin/sh
# Makes the sample clips from ffmpeg's own generators.
set -eu
cd "$(dirname "$0")/../samples"
clip() {
  ffmpeg -v error -y -f lavfi -i "$3" -f lavfi -i "$4" -t 12 -metadata title="$2" \
    -c:v libx264 -preset veryslow -crf "$5" -pix_fmt yuv420p -g 48 -c:a aac -b:a 24k -ac 1 -movflags +faststart "$1"
}
clip test-card.mp4 "Test card" "testsrc=size=640x360:rate=24" "sine=440:beep_factor=2" 30
clip mandelbrot.mp4 "Into the Mandelbrot set" "mandelbrot=size=480x270:rate=24" "sine=220" 35
clip game-of-life.mp4 "The Game of Life" \
  "life=size=64x36:rate=12:seed=7:ratio=0.3:life_color=#f2b134:death_color=#14213d,scale=512:288:flags=neighbor" "sine=330" 38
