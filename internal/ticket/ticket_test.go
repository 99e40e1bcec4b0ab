package ticket_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/ticket"
)

func TestAFullOfficeRefusesUntilTicketsExpire(t *testing.T) {
	var office ticket.Office[int]
	now := time.Now()
	first, _ := office.Issue(7, now, time.Hour)
	for i := range ticket.Max {
		_, ok := office.Issue(i, now, time.Minute)
		require.Equal(t, i < ticket.Max-1, ok)
	}
	_, ok := office.Issue(0, now.Add(time.Minute), time.Minute)
	require.True(t, ok)
	value, _ := office.Find(first, now.Add(time.Minute))
	require.Equal(t, 7, value)
}

func TestAFullOfficeCanEndItsOldestTicket(t *testing.T) {
	var office ticket.Office[int]
	now := time.Now()
	var tickets []string
	for i := range ticket.Max {
		tickets = append(tickets, office.IssueOverOldest(i, now, time.Hour))
	}
	office.Take(tickets[1], now) // which leaves room for one
	tickets = append(tickets, office.IssueOverOldest(0, now, time.Hour), office.IssueOverOldest(0, now, time.Hour))
	for i, name := range tickets {
		_, live := office.Find(name, now)
		require.Equal(t, i > 1, live, i)
	}
}
