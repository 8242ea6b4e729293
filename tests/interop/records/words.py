"""Words and numbers that occur once on a page, and are too unlike each other for Tesseract to confuse."""

import re

from charts.data import Dice

HEADINGS = """Account Amount Balance Batch Branch Budget Buyer Carrier Category Charge Client Contact Country Credit
Customer Delivery Deposit Depot Discount District Driver Duration Expiry Freight Grade Height Invoice Journey Length
Location Manager Margin Method Number Office Origin Owner Packing Payment Period Platform Postage Price Product Project
Purpose Quantity Reason Reference Region Remarks Result Route Section Serial Service Shift Source Status Stock Supplier
Surname Target Tariff Vehicle Vendor Version Volume Weight""".split()
NAMES = """Acorn Almond Amber Anchor Apricot Arrow Aspen Badger Bamboo Banana Barley Basket Beacon Beaver Berlin Bishop
Blanket Bottle Bracket Bridge Bronze Bucket Butter Cabbage Cactus Camera Candle Canvas Carpet Castle Cedar Chapel Cherry
Chimney Circus Clover Cobalt Coconut Coffee Comet Copper Cotton Crayon Crystal Curtain Cushion Dagger Denver Desert
Diamond Dolphin Donkey Dragon Dublin Eagle Elbow Engine Fabric Falcon Feather Fennel Ferry Finch Forest Fossil Funnel
Garden Garlic Gasket Geneva Ginger Glacier Goose Granite Gravel Guitar Hammer Harbour Harvest Hazel Helmet Heron Hockey
Honey Hudson Husky Indigo Island Ivory Jacket Jaguar Jasmine Jersey Jungle Kayak Kennel Kettle Kitchen Ladder Lagoon
Lantern Laptop Lemon Leopard Lisbon Lizard Lobster London Madrid Magnet Mango Maple Marble Meadow Mirror Monkey Moscow
Muffin Museum Mustard Napkin Nectar Needle Nickel Nozzle Nutmeg Nylon Ocean Olive Onion Orange Orchard Ostrich Otter
Oxford Oyster Paddle Palace Panther Paris Parrot Peanut Pebble Pencil Pepper Piano Pigeon Pirate Planet Plaster Potato
Prague Pumpkin Puzzle Quartz Rabbit Radish Raven Ribbon River Robot Rocket Saffron Salmon Sandal Saturn Scooter Shadow
Shovel Sketch Sparrow Spider Spinach Sponge Spruce Squash Sugar Sunset Sydney Tablet Teapot Temple Thunder Tiger Timber
Tomato Topaz Tractor Trumpet Tulip Turkey Turtle Umbrella Valley Velvet Venice Violet Voyage Wagon Walnut Warsaw Whale
Whisker Willow Window Wizard Yacht Yoghurt Zebra Zenith Zipper Zurich""".split()
# In a pattern, # is a digit. The last two are too short to be unique, so the judge passes over them.
NUMBERS = ["#####", "####", "###.##", "#,###.##", "##.##", "$###.##", "###-###", "1#.0#.202#", "#", "##"]


def token(word: str) -> str:
    return re.sub(r"[^a-z0-9]", "", word.lower())


def tokens(text: str) -> list[str]:
    """The words of a text that are long enough to look for."""
    return [word for word in map(token, text.split()) if len(word) > 3]


class Words(Dice):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.unused_headings = self.sample(HEADINGS, len(HEADINGS))
        self.unused_names = self.sample(NAMES, len(NAMES))
        self.numbers: list[str] = []

    def heading(self, count: int = 1) -> str:
        return " ".join(self.unused_headings.pop() for _ in range(count)).capitalize()

    def name(self, count: int = 1) -> str:
        return " ".join(self.unused_names.pop() for _ in range(count))

    def number(self, pattern: str = "#####") -> str:
        """It differs from every other number of its length in at least two digits."""
        while True:
            text = re.sub("#", lambda _: self.choice("123456789"), pattern)
            digits = token(text)
            rivals = (other for other in self.numbers if len(other) == len(digits) > 3)
            if all(sum(map(str.__ne__, digits, other)) > 1 for other in rivals):
                self.numbers.append(digits)
                return text

    def value(self) -> str:
        return self.name(self.randint(1, 3)) if self.chance(0.6) else self.number(self.choice(NUMBERS[:8]))
