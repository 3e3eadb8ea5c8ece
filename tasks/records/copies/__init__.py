"""What counts where several files hold one record: copies, later exports and corrections."""
