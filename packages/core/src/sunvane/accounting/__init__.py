"""The arithmetic of money: accounts, flows, discounting, loans and depreciation. It knows of no project."""
