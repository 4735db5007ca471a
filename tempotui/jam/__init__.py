"""The jam: it joins a tracker to the band, and reads no clock."""
