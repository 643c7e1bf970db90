"""The drop-downs that overrule the guessed number format and code page."""

from PySide6.QtWidgets import QComboBox

from storage.api import NumberFormat, Survey

_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Macintosh",
    "cp850": "MS-DOS",
}


class NumberFormatBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Number format")
        self.addItem("Numbers: as the file shows")
        self.addItems([f"Numbers: {each.example}" for each in NumberFormat])

    @property
    def chosen(self) -> NumberFormat | None:
        return [None, *NumberFormat][self.currentIndex()]


class EncodingBox(QComboBox):
    def __init__(self) -> None:
        super().__init__(maxVisibleItems=len(_CODE_PAGES) + 1)
        self.setAccessibleName("Code page")
        self.setToolTip("The code page of CSV files that are not Unicode")
        self.addItem("Letters: as guessed", None)
        for code, name in _CODE_PAGES.items():
            self.addItem(f"{name} ({code})", code)

    def offer_for(self, found: Survey) -> None:
        """Show the box if a text file has a problem, as it does when its code page was guessed."""
        in_doubt = any(sheet.separator is not None and sheet.problems for sheet in found.sheets)
        self.setVisible(in_doubt or self.currentIndex() > 0)
