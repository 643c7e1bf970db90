"""Reads a company's records: shipment lines of any length, master files and a rate card."""
