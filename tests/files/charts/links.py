"""iReal Pro links of our own."""

from urllib.parse import quote


def scrambled(music):
    music = music.replace("   ", "XyQ").replace("| x", "Kcl").replace(" |", "LZ")
    blocks = ""
    while len(music) > 51:
        block = list(music[:50])
        music = music[50:]
        for n in (*range(5), *range(10, 24)):
            block[n], block[49 - n] = block[49 - n], block[n]
        blocks += "".join(block)
    return "1r34LbKcu7" + blocks + music


def link(*songs):
    """Each song is a title and its music, and then any key and style."""

    def fields(title, music, key="C", style="Medium Swing"):
        return f"{title}=Composer Ann=={style}={key}=={scrambled(music)}==0=0"

    return "irealb://" + quote("===".join(fields(*song) for song in songs) + "===List" * (len(songs) > 1))
